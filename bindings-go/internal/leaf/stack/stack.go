//go:build linux && amd64 && gc && cgo && !race && !msan && !asan && !shardwise_plain_cgo

// Package stack gives each thread a stack for package leaf to run C on. A goroutine's own stack has
// no guard, and how much C needs depends on how the library was compiled.
package stack

/*
#include <pthread.h>
#include <stdint.h>
#include <sys/mman.h>

// Only the pages that are used take memory. The guard lies below the stack, as a thread's own does.
enum { STACK_BYTES = 1 << 20, GUARD_BYTES = 1 << 16, MAPPED_BYTES = STACK_BYTES + GUARD_BYTES };

// With this model, the variable is at the same distance from every thread's pointer.
static __thread char *top __attribute__((tls_model("initial-exec")));
static pthread_key_t owner;

static void release(void *mapping) {
    top = NULL;
    munmap(mapping, MAPPED_BYTES);
}

// Called once. Gives that distance, or 0 if a stack could not be released when its thread ends.
static intptr_t start(void) {
    intptr_t thread;
    __asm__("movq %%fs:0, %0" : "=r"(thread));
    return pthread_key_create(&owner, release) ? 0 : (intptr_t)&top - thread;
}

static void provide(void) {
    if (top) return;
    char *mapping = mmap(NULL, MAPPED_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
    if (mapping == MAP_FAILED) return;
    if (mprotect(mapping + GUARD_BYTES, STACK_BYTES, PROT_READ | PROT_WRITE) || pthread_setspecific(owner, mapping)) {
        munmap(mapping, MAPPED_BYTES);
        return;
    }
    top = mapping + MAPPED_BYTES;
}
*/
import "C"

// Bytes is the size of each stack.
const Bytes = C.STACK_BYTES

// Slot is where, counted from the register FS, a thread keeps the top of its stack, or nil while it
// has none. Slot is 0 if no thread can have one.
var Slot = uintptr(C.start())

// Provide gives the calling thread its stack, if there is memory for one.
func Provide() { C.provide() }
