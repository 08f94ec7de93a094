// A key-value service over Redis shards: GET, PUT and DELETE /KEY. A home is a redis:// URL.
//
// It watches the cluster's document in etcd, and reports its settled epoch there.
//
// Usage: service ETCD_URL NAME PORT
package main

import (
	"context"
	"errors"
	"io"
	"log"
	"net/http"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
	etcd "go.etcd.io/etcd/client/v3"

	"shardwise"
)

const documentKey, reportsPrefix = "shardwise/document", "shardwise/settled/"

type service struct {
	cluster *shardwise.Cluster
	lock    sync.Mutex
	clients map[string]*redis.Client
}

func (s *service) client(home string) (*redis.Client, error) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.clients[home] == nil {
		options, err := redis.ParseURL(home)
		if err != nil {
			return nil, err
		}
		s.clients[home] = redis.NewClient(options)
	}
	return s.clients[home], nil
}

// run sends a command about a key to the home that serves reads, or to every home to write.
func (s *service) run(command, key string, values ...any) (reply any, err error) {
	route, err := s.cluster.Route(key)
	if err != nil {
		return nil, err
	}
	defer route.Close()
	homes := route.Write
	if command == "GET" {
		homes = route.Read[:1]
	}
	for _, home := range homes {
		client, err := s.client(home)
		if err != nil {
			return nil, err
		}
		// Not the request's context: a caller that hangs up must not stop a write half way.
		reply, err = client.Do(context.Background(), append([]any{command, key}, values...)...).Result()
		if err != nil {
			return nil, err
		}
	}
	return reply, nil
}

func (s *service) ServeHTTP(response http.ResponseWriter, request *http.Request) {
	key := request.RequestURI[1:]
	var value any
	body, err := io.ReadAll(request.Body)
	switch {
	case err != nil:
	case request.Method == http.MethodGet:
		value, err = s.run("GET", key)
	case request.Method == http.MethodPut:
		_, err = s.run("SET", key, body)
	case request.Method == http.MethodDelete:
		_, err = s.run("DEL", key)
	default:
		response.WriteHeader(http.StatusMethodNotAllowed)
	}
	if errors.Is(err, redis.Nil) {
		response.WriteHeader(http.StatusNotFound)
	} else if err != nil {
		// Some homes may have the write and others not, so the caller must try again.
		http.Error(response, err.Error(), http.StatusServiceUnavailable)
	} else if text, ok := value.(string); ok {
		io.WriteString(response, text)
	}
}

func (s *service) follow(changes etcd.WatchChan) {
	for change := range changes {
		for _, event := range change.Events {
			if _, err := s.cluster.Update(string(event.Kv.Value)); err != nil {
				log.Printf("keeping epoch %d: %v", s.cluster.Epoch(), err)
			}
		}
	}
	log.Fatal("the watch has ended; a restart will load the document anew")
}

// report has no lease on its key: a service that falls silent must hold the migration back.
func (s *service) report(store *etcd.Client, name string) {
	for range time.Tick(100 * time.Millisecond) {
		epoch := strconv.FormatUint(s.cluster.SettledEpoch(), 10)
		if _, err := store.Put(context.Background(), reportsPrefix+name, epoch); err != nil {
			log.Print(err)
		}
	}
}

func main() {
	endpoint, name, port := os.Args[1], os.Args[2], os.Args[3]
	store, err := etcd.NewFromURL(endpoint)
	if err != nil {
		log.Fatal(err)
	}
	first, err := store.Get(context.Background(), documentKey)
	if err != nil || len(first.Kvs) == 0 {
		log.Fatalf("cannot load %s: %v", documentKey, err)
	}
	cluster, err := shardwise.ClusterFromJSON(string(first.Kvs[0].Value))
	if err != nil {
		log.Fatal(err)
	}
	s := &service{cluster: cluster, clients: map[string]*redis.Client{}}
	// From the revision after the one that was read, so that no change falls between the two.
	go s.follow(store.Watch(context.Background(), documentKey, etcd.WithRev(first.Header.Revision+1)))
	go s.report(store, name)
	log.Fatal(http.ListenAndServe("127.0.0.1:"+port, s))
}
