// ../python/service.py in Go. Usage: service FILE PORT PATIENCE_SECONDS
package main

import (
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"shardwise"
)

const (
	count = `INSERT INTO tenants VALUES ($1, 1)
		ON CONFLICT (id) DO UPDATE SET transfers = tenants.transfers + 1`
	add = `INSERT INTO accounts VALUES ($1, $2, $3)
		ON CONFLICT (tenant_id, name) DO UPDATE SET balance = accounts.balance + excluded.balance`
	record = "INSERT INTO transfers (tenant_id, amount) VALUES ($1, $2) RETURNING id"
)

func transfer(homes *Homes, request *http.Request) (id int64, err error) {
	ctx, tenant := request.Context(), request.PathValue("tenant")
	amount, err := strconv.Atoi(request.PathValue("amount"))
	if err != nil {
		return 0, err
	}
	err = homes.Transaction(ctx, tenant, func(tx pgx.Tx) error {
		batch := &pgx.Batch{}
		batch.Queue(count, tenant)
		batch.Queue(add, tenant, "checking", -amount)
		batch.Queue(add, tenant, "savings", amount)
		batch.Queue(record, tenant, amount).QueryRow(func(row pgx.Row) error { return row.Scan(&id) })
		return tx.SendBatch(ctx, batch).Close()
	})
	return id, err
}

func transfers(homes *Homes, request *http.Request) (number int64, err error) {
	const query = "SELECT coalesce(max(transfers), 0) FROM tenants WHERE id = $1"
	tenant := request.PathValue("tenant")
	err = homes.Read(request.Context(), tenant, &number, query, tenant)
	return number, err
}

func answer(homes *Homes, action func(*Homes, *http.Request) (int64, error)) http.HandlerFunc {
	return func(response http.ResponseWriter, request *http.Request) {
		reply, err := action(homes, request)
		// After a serialization failure nothing was written. After any other, it may have been.
		if failure, ok := errors.AsType[*pgconn.PgError](err); ok && failure.Code == "40001" {
			http.Error(response, err.Error(), http.StatusConflict)
		} else if err != nil {
			http.Error(response, err.Error(), http.StatusServiceUnavailable)
		} else {
			fmt.Fprintln(response, reply)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	homes := &Homes{
		Cluster:  must(shardwise.ClusterFromJSON(string(must(os.ReadFile(os.Args[1]))))),
		Patience: must(time.ParseDuration(os.Args[3] + "s")),
	}
	http.Handle("POST /{tenant}/{amount}", answer(homes, transfer))
	http.Handle("GET /{tenant}", answer(homes, transfers))
	log.Fatal(http.ListenAndServe("127.0.0.1:"+os.Args[2], nil))
}
