package shardwise

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"testing"
)

func checkCluster(t *testing.T, e entry) {
	cluster, err := ClusterFromJSON(*e.Document)
	checkClusterError(t, err, e)
	var opened []io.Closer
	for _, check := range e.Checks {
		got, err := callCluster(cluster, check, &opened)
		if checkClusterError(t, err, check); err == nil {
			same(t, decode[any](must(json.Marshal(got))), decode[any](check.Expect))
		}
	}
}

func checkClusterError(t *testing.T, err error, e entry) {
	t.Helper()
	var code Code
	if errors.As(err, &code) != (e.Error != "") || err != nil && code.Error() != e.Error {
		t.Fatalf("%s: got %v, want %q", e.Call, err, e.Error)
	}
	if e.Index != nil {
		same(t, err.(*Error).Index, *e.Index)
	}
	for _, words := range e.MessageHas {
		mentions(t, err, words)
	}
}

func callCluster(cluster *Cluster, e entry, opened *[]io.Closer) (any, error) {
	switch e.Call {
	case "update":
		return cluster.Update(*e.Document)
	case "set_down":
		return nil, cluster.SetDown(e.Homes...)
	case "route":
		open := cluster.Route
		if e.Replicas != nil {
			open = func(key string) (*Route, error) { return cluster.RouteWithReplicas(key, *e.Replicas) }
		}
		route, err := open(e.Key.text())
		if err != nil {
			return nil, err
		}
		*opened = append(*opened, route)
		return map[string]any{"read": route.Read, "write": route.Write, "copy_to": route.CopyTo, "epoch": fmt.Sprint(route.Epoch)}, nil
	case "route_many":
		open := cluster.RouteMany
		if e.Replicas != nil {
			open = func(keys []string) (*BatchRoute, error) { return cluster.RouteManyWithReplicas(keys, *e.Replicas) }
		}
		route, err := open(each(decode[[]vectorKey](e.Keys), vectorKey.text))
		if err != nil {
			return nil, err
		}
		*opened = append(*opened, route)
		return map[string]any{"read": route.Read, "write": route.Write, "epoch": fmt.Sprint(route.Epoch)}, nil
	case "fingerprint":
		return cluster.Fingerprint(), nil
	case "acquire":
		lease, err := cluster.Acquire(e.Key.text(), decode[float64](e.MaxLoad))
		if err != nil {
			return nil, err
		}
		*opened = append(*opened, lease)
		return lease.Home, nil
	case "close":
		return nil, errors.Join(each(e.Opened, func(number int) error { return (*opened)[number].Close() })...)
	case "state":
		return map[string]any{
			"epoch":         fmt.Sprint(cluster.Epoch()),
			"settled_epoch": fmt.Sprint(cluster.SettledEpoch()),
			"phase":         cluster.Phase(),
			"homes":         cluster.Homes(),
			"fingerprint":   must(cluster.Router()).Fingerprint(),
			"loads":         cluster.Loads(),
		}, nil
	}
	panic("unknown call " + e.Call)
}
