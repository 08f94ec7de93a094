//! The cluster's own locking code, run by loom through every order of its threads' steps.

#[allow(dead_code, reason = "leases and forks use the rest")]
#[path = "../../src/cluster/stripes.rs"]
mod stripes;

use std::sync::Arc;

use loom::sync::{Mutex, MutexGuard};
use loom::thread;

/// Two stripes, whose view is only its epoch.
type Stripes = stripes::Stripes<u64, 2>;

/// Gives the counter, and the epoch of the view that the route came from.
fn open(stripes: &Stripes, thread: usize) -> (u32, u64) {
    let mut epoch = 0;
    let counter = stripes.open(thread, |view| {
        epoch = **view;
        Ok::<_, ()>(())
    });
    (counter.unwrap(), epoch)
}

fn beside_updates(last_epoch: u64, work: fn(&Arc<Stripes>)) {
    loom::model(move || {
        let stripes = Arc::new(Stripes::new(1, Arc::new(1)));
        let shared = Arc::clone(&stripes);
        let updates = thread::spawn(move || {
            (2..=last_epoch).for_each(|epoch| shared.publish(epoch, Arc::new(epoch)));
        });
        work(&stripes);
        updates.join().unwrap();
        assert_eq!(stripes.settled_epoch(), last_epoch);
    });
}

#[test]
fn the_settled_epoch_never_passes_an_open_route() {
    beside_updates(3, |stripes| {
        let (first, first_epoch) = open(stripes, 0);
        let (second, second_epoch) = open(stripes, 0);
        assert!(stripes.settled_epoch() <= first_epoch);
        assert!(stripes.close(first));
        assert!(stripes.settled_epoch() <= second_epoch);
        assert!(stripes.close(second));
    });
}

#[test]
fn no_route_is_older_than_an_epoch_that_was_reported_before_it() {
    beside_updates(3, |stripes| {
        let reported = stripes.settled_epoch().max(*stripes.current());
        for thread in [0, 1] {
            let (counter, epoch) = open(stripes, thread);
            assert!(epoch >= reported);
            assert!(stripes.close(counter));
        }
    });
}

#[test]
fn closing_on_one_thread_does_not_release_the_route_of_another() {
    beside_updates(2, |stripes| {
        let ((counter, _), shared) = (open(stripes, 0), Arc::clone(stripes));
        let closing = thread::spawn(move || shared.close(counter));
        let (counter, epoch) = open(stripes, 0);
        assert!(stripes.settled_epoch() <= epoch);
        assert!(stripes.close(counter));
        assert!(closing.join().unwrap());
    });
}

#[test]
fn after_a_fork_only_the_forking_threads_routes_count_even_on_a_shared_stripe() {
    loom::model(|| {
        let stripes = Stripes::new(1, Arc::new(1));
        let (others, _) = open(&stripes, 2);
        stripes.publish(2, Arc::new(2));
        let (own, _) = open(&stripes, 0);
        stripes.lock_all().count_only(0);
        stripes.publish(3, Arc::new(3));
        assert_eq!(stripes.settled_epoch(), 2);
        assert!(stripes.close(others));
        assert!(stripes.close(own));
        assert_eq!(stripes.settled_epoch(), 3);
        assert!(!stripes.close(own));
    });
}
