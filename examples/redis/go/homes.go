package main

import (
	"context"
	"errors"
	"net"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"shardwise"
)

// Homes runs each command or transaction at its key's home, and follows the key when it moves.
type Homes struct {
	Cluster  *shardwise.Cluster
	Patience time.Duration
	clients  sync.Map
}

// Command gives its reply, or its error, through the result's methods.
func (h *Homes) Command(ctx context.Context, name, key string, arguments ...any) *redis.Cmd {
	return h.CommandAt(ctx, key, append([]any{name, key}, arguments...))
}

// CommandAt is for a command whose key is not its first argument.
func (h *Homes) CommandAt(ctx context.Context, key string, command []any) *redis.Cmd {
	reply := redis.NewCmd(ctx)
	err := h.retry(ctx, key, func(client *redis.Client, epoch uint64) error {
		reply = client.Do(ctx, append([]any{"FCALL", "shardwise", 0, epoch}, command...)...)
		if redis.HasErrorPrefix(reply.Err(), "OOM") {
			reply = client.Do(ctx, append([]any{"FCALL", "shardwise_full", 0, epoch}, command...)...)
		}
		return reply.Err()
	})
	reply.SetErr(err)
	return reply
}

// Transaction runs what queue adds to the pipeline. Each of its keys must have the tag of key.
func (h *Homes) Transaction(ctx context.Context, key string, queue func(redis.Pipeliner) error) error {
	return h.retry(ctx, key, func(client *redis.Client, epoch uint64) error {
		return client.Watch(ctx, func(tx *redis.Tx) error {
			if err := tx.FCall(ctx, "shardwise_enter", nil, epoch).Err(); err != nil {
				return err
			}
			_, err := tx.TxPipelined(ctx, queue)
			return err
		}, "shardwise:fence", "shardwise:pause")
	})
}

func (h *Homes) retry(ctx context.Context, key string, run func(*redis.Client, uint64) error) error {
	for deadline := time.Now().Add(h.Patience); ; {
		route, err := h.Cluster.Route(key)
		if err != nil {
			return err
		}
		home, epoch := route.Write[0], route.Epoch
		route.Close()
		client, err := h.client(home)
		if err != nil {
			return err
		}
		if err = run(client, epoch); !nothingRan(err) || ctx.Err() != nil || time.Now().After(deadline) {
			return err
		}
		if !h.learn(ctx, home, epoch) {
			time.Sleep(10 * time.Millisecond)
		}
	}
}

func nothingRan(err error) bool {
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		return failure.Op == "dial"
	}
	return redis.HasErrorPrefix(err, "SHARDWISE") || errors.Is(err, redis.TxFailedErr)
}

// learn asks the homes for their documents, until this service has a later epoch.
func (h *Homes) learn(ctx context.Context, first string, epoch uint64) bool {
	for place, home := range append([]string{first}, h.Cluster.Homes()...) {
		if client, err := h.client(home); err == nil && (place == 0 || home != first) {
			// A home may be down, or have an earlier document than this service.
			h.Cluster.Update(client.Get(ctx, "shardwise:document").Val())
		}
		if h.Cluster.Epoch() > epoch {
			return true
		}
	}
	return false
}

func (h *Homes) client(home string) (*redis.Client, error) {
	open, ok := h.clients.Load(home)
	if !ok {
		open, _ = h.clients.LoadOrStore(home, sync.OnceValues(func() (*redis.Client, error) {
			options, err := redis.ParseURL(home)
			if err != nil {
				return nil, err
			}
			// By default, the client sends again a command whose reply was lost.
			options.MaxRetries = -1
			options.DialTimeout, options.ReadTimeout = 2*time.Second, 30*time.Second
			return redis.NewClient(options), nil
		}))
	}
	return open.(func() (*redis.Client, error))()
}
