package shardwise

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
)

// inChild runs the test's body in a process of its own, which must exit with code 0.
func inChild(t *testing.T, body func()) {
	if os.Getenv("SHARDWISE_TEST_CHILD") != "" {
		body()
		return
	}
	child := exec.Command(os.Args[0], "-test.v", "-test.timeout=10m", "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "SHARDWISE_TEST_CHILD=1")
	if output, err := child.CombinedOutput(); err != nil || !strings.Contains(string(output), "--- PASS") {
		t.Fatalf("%v\n%s", err, output)
	}
}

func newRing() *Router {
	return must(NewRouter(Topology{Algorithm: "ring", Nodes: Named("a", "b", "c")}))
}

// everyKindOfCall panics at a wrong answer, so that any goroutine can run it.
func everyKindOfCall(ring *Router) {
	key := [8]byte([]byte("user:123")) // on the stack, which may move
	changed := must(ring.WithDown("b"))
	defer changed.Close()
	shard, err := ShardInt(1, -77)
	right := shard == -1 && strings.HasSuffix(err.Error(), "-77") &&
		must(ShardBytes(key[:], 1024)) == 928 &&
		must(ring.NodeBytes(key[:])) == "b" &&
		must(ring.NodeMany([]string{"user:123"}))[0] == "b" &&
		must(ring.Explain("user:123")).Node == "b" &&
		must(ring.Assign([]string{"user:123"}, 9))[0] == 1 &&
		must(ring.ReplicaNodes("user:123", 2))[1] == must(changed.Node("user:123"))
	if !right {
		panic("a wrong answer")
	}
}

func TestExitDuringCalls(t *testing.T) {
	inChild(t, func() {
		ring, going := newRing(), make(chan bool, 4)
		for range cap(going) {
			go func() {
				for going <- true; ; {
					everyKindOfCall(ring)
				}
			}()
		}
		for range cap(going) {
			<-going
		}
	})
}

func TestCallsWhileAGoroutineAndItsThreadEnd(t *testing.T) {
	inChild(t, func() {
		ring := newRing()
		onGoroutines(50, func() {
			runtime.LockOSThread() // so the thread ends with the goroutine
			defer everyKindOfCall(ring)
			ring.ShardMany(nil, func(*batchSettings) { runtime.Goexit() })
		})
		same(t, ring.Close(), nil) // would wait for ever for a lock that was left held
	})
}

func TestCallsAtEveryDepthOfAGrowingStack(t *testing.T) {
	inChild(t, func() {
		ring := newRing()
		var descend func(depth int)
		descend = func(depth int) {
			if everyKindOfCall(ring); depth > 0 {
				descend(depth - 1)
			}
		}
		onGoroutines(2, func() { descend(2000) })
	})
}

func TestAFinalizerCanUseAndCloseItsRouter(t *testing.T) {
	inChild(t, func() {
		const owners = 50
		finalized := make(chan error, owners)
		for range owners {
			runtime.SetFinalizer(newRing(), func(ring *Router) {
				runtime.GC()
				everyKindOfCall(ring)
				finalized <- ring.Close()
			})
		}
		for len(finalized) < owners {
			runtime.GC()
		}
		runtime.GC() // a cleanup that Close had not stopped would free a router twice
		everyKindOfCall(newRing())
	})
}
