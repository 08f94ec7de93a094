package shardwise

import (
	"strconv"

	"shardwise/internal/native"
)

// Down returns the names of the nodes that are down, or none if the topology is a count.
func (r *Router) Down() ([]string, error) {
	indexes, err := askEach(r, "down", strconv.Atoi)
	if err != nil || r.about.Nodes == nil {
		return nil, err
	}
	return r.names(indexes, nil)
}

// DownShards returns the numbers of the shards that are down, or none if the topology has names.
func (r *Router) DownShards() ([]int, error) {
	shards, err := askEach(r, "down", strconv.Atoi)
	if err != nil || r.about.Nodes != nil {
		return nil, err
	}
	return shards, nil
}

// LiveCount returns the number of shards that take keys.
func (r *Router) LiveCount() (int, error) {
	counts, err := askEach(r, "live_count", strconv.Atoi)
	if err != nil {
		return 0, err
	}
	return counts[0], nil
}

// Weights returns the weight of each of [Router.Nodes].
func (r *Router) Weights() ([]float64, error) { return askEach(r, "weights", parseFloat) }

// Shares returns the fraction of all keys that the weight of each of [Router.Nodes] entitles it to.
// That is 0 for a node that is down.
func (r *Router) Shares() ([]float64, error) { return askEach(r, "shares", parseFloat) }

// Zones returns the zone of each of [Router.Nodes], or "" for one that has none.
func (r *Router) Zones() ([]string, error) { return r.ask("zones") }

// ask makes one of the core's calls by name.
func (r *Router) ask(question string) ([]string, error) {
	return use(r, func(core *native.Router) ([]string, error) {
		answer, failure := core.Ask(question)
		return answer, errorOf(failure)
	})
}

func askEach[T any](r *Router, question string, parse func(string) (T, error)) ([]T, error) {
	answer, err := r.ask(question)
	if err != nil {
		return nil, err
	}
	values := make([]T, len(answer))
	for i, text := range answer {
		if values[i], err = parse(text); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func parseFloat(text string) (float64, error) { return strconv.ParseFloat(text, 64) }
