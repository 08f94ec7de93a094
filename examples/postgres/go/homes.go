package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"shardwise"
)

// Homes runs each transaction or read at its key's home, and follows the key when it moves.
type Homes struct {
	Cluster  *shardwise.Cluster
	Patience time.Duration
	pools    sync.Map
}

// Transaction tries only entering again, so the work never runs twice.
func (h *Homes) Transaction(ctx context.Context, key string, work func(pgx.Tx) error) error {
	var tx pgx.Tx
	err := h.retry(ctx, key, func(pool *pgxpool.Pool, epoch uint64) (err error) {
		if tx, err = pool.Begin(ctx); err != nil {
			return err
		}
		if err = h.check(tx.QueryRow(ctx, "SELECT shardwise.enter($1)", epoch)); err != nil {
			tx.Rollback(ctx)
		}
		return err
	})
	if err != nil {
		return err
	}
	defer tx.Rollback(ctx)
	if err := work(tx); err != nil {
		return err
	}
	return tx.Commit(ctx)
}

// Read scans the one value that the query selects, in one round trip.
func (h *Homes) Read(ctx context.Context, key string, into any, query string, values ...any) error {
	statement := fmt.Sprintf("SELECT (%s), shardwise.enter($%d)", query, len(values)+1)
	return h.retry(ctx, key, func(pool *pgxpool.Pool, epoch uint64) error {
		return h.check(pool.QueryRow(ctx, statement, append(slices.Clip(values), epoch)...), into)
	})
}

func (h *Homes) retry(ctx context.Context, key string, enter func(*pgxpool.Pool, uint64) error) error {
	for deadline := time.Now().Add(h.Patience); ; {
		route, err := h.Cluster.Route(key)
		if err != nil {
			return err
		}
		home, epoch := route.Write[0], route.Epoch
		route.Close()
		pool, err := h.pool(home)
		if err != nil {
			return err
		}
		err = enter(pool, epoch)
		if err == nil || isMistake(err) || ctx.Err() != nil || time.Now().After(deadline) {
			return err
		}
		if h.Cluster.Epoch() == epoch {
			h.askOtherHomes(ctx, home)
			time.Sleep(50 * time.Millisecond)
		}
	}
}

// check scans a row whose last column is the reply of shardwise.enter.
func (h *Homes) check(row pgx.Row, others ...any) error {
	var refusal *string
	if err := row.Scan(append(others, &refusal)...); err != nil || refusal == nil {
		return err
	}
	_, err := h.Cluster.Update(*refusal)
	return errors.Join(errors.New("the home refused this service's epoch"), err)
}

func (h *Homes) askOtherHomes(ctx context.Context, asked string) {
	for _, home := range h.Cluster.Homes() {
		// A home may be down, or have an earlier document than this service.
		var document string
		pool, err := h.pool(home)
		if home == asked || err != nil || pool.QueryRow(ctx, "SELECT shardwise.document()").Scan(&document) != nil {
			continue
		}
		if changed, _ := h.Cluster.Update(document); changed {
			return
		}
	}
}

// isMistake is true of bad data (class 22) and bad SQL (class 42), which would fail at any home.
func isMistake(err error) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	return ok && (strings.HasPrefix(failure.Code, "22") || strings.HasPrefix(failure.Code, "42"))
}

func (h *Homes) pool(home string) (*pgxpool.Pool, error) {
	open, ok := h.pools.Load(home)
	if !ok {
		open, _ = h.pools.LoadOrStore(home, sync.OnceValues(func() (*pgxpool.Pool, error) {
			config, err := pgxpool.ParseConfig(home)
			if err != nil {
				return nil, err
			}
			config.ConnConfig.ConnectTimeout = 2 * time.Second
			return pgxpool.NewWithConfig(context.Background(), config)
		}))
	}
	return open.(func() (*pgxpool.Pool, error))()
}
