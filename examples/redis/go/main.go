// ../python/service.py in Go. Usage: service FILE PORT PATIENCE_SECONDS
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"
	"time"

	"github.com/redis/go-redis/v9"

	"shardwise"
)

const ensureGroup = "redis.pcall('XGROUP', 'CREATE', KEYS[1], 'packers', '0', 'MKSTREAM') return 1"

func sell(ctx context.Context, homes *Homes, tag, amount string) (int64, error) {
	err := homes.Transaction(ctx, tag, func(pipe redis.Pipeliner) error {
		pipe.RPush(ctx, tag+":sales", amount)
		pipe.Do(ctx, "HINCRBY", tag+":totals", "sum", amount)
		pipe.Do(ctx, "ZADD", tag+":ranks", amount, amount)
		pipe.Eval(ctx, ensureGroup, []string{tag + ":orders"})
		pipe.Do(ctx, "XADD", tag+":orders", "*", "amount", amount)
		return nil
	})
	if err != nil {
		return 0, err
	}
	take := []any{"XREADGROUP", "GROUP", "packers", "one", "COUNT", 1, "STREAMS", tag + ":orders", ">"}
	if err := homes.CommandAt(ctx, tag, take).Err(); err != nil {
		return 0, err
	}
	// A key need not be text.
	if err := homes.Command(ctx, "SET", tag+"\xff", amount, "EX", 3600).Err(); err != nil {
		return 0, err
	}
	return homes.Command(ctx, "INCR", tag+":count").Int64()
}

func answer(response http.ResponseWriter, count int64, err error) {
	if err != nil && !errors.Is(err, redis.Nil) {
		http.Error(response, err.Error(), http.StatusServiceUnavailable)
	} else {
		fmt.Fprintln(response, count)
	}
}

func main() {
	document, readErr := os.ReadFile(os.Args[1])
	cluster, clusterErr := shardwise.ClusterFromJSON(string(document))
	patience, patienceErr := time.ParseDuration(os.Args[3] + "s")
	if err := errors.Join(readErr, clusterErr, patienceErr); err != nil {
		log.Fatal(err)
	}
	homes := &Homes{Cluster: cluster, Patience: patience}
	http.HandleFunc("POST /{shop}/{amount}", func(response http.ResponseWriter, request *http.Request) {
		count, err := sell(request.Context(), homes, "{"+request.PathValue("shop")+"}", request.PathValue("amount"))
		answer(response, count, err)
	})
	http.HandleFunc("GET /{shop}", func(response http.ResponseWriter, request *http.Request) {
		count, err := homes.Command(request.Context(), "GET", "{"+request.PathValue("shop")+"}:count").Int64()
		answer(response, count, err)
	})
	log.Fatal(http.ListenAndServe("127.0.0.1:"+os.Args[2], nil))
}
