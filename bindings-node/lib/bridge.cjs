// Written by `make schema` from core/src/bridge/, which says what each name means.

const Call = Object.freeze({
  WITH_NODES: 0,
  WITHOUT_NODES: 1,
  WITH_DOWN: 2,
  WITH_SHARDS: 3,
  REBALANCE: 4,
  SUMMARY: 5,
  OWN_FINGERPRINT: 6,
  TO_JSON: 7,
  NODES: 8,
  NAMES: 9,
  ADDRESSES: 10,
  ZONES: 11,
  WEIGHTS: 12,
  SHARES: 13,
  DOWN: 14,
  LIVE_COUNT: 15,
  OWNERS: 16,
  UPDATE: 17,
  SET_DOWN: 18,
  EPOCH: 19,
  SETTLED_EPOCH: 20,
  FINGERPRINT: 21,
  PHASE: 22,
  HOMES: 23,
  LOADS: 24,
  DESCRIBE: 25,
  ROUTER_JSON: 26,
  ROUTER_FINGERPRINT: 27,
  HEAP_BYTES: 28,
  NUMBERED_HOMES: 29,
});

const RouteWords = Object.freeze({
  COUNTER: 0,
  EPOCH_LOW: 1,
  EPOCH_HIGH: 2,
  WRITE_COUNT: 3,
  COPY_COUNT: 4,
  READ_COUNT: 5,
  HOMES: 6,
  MAX_WORDS: 102,
  MAPS: 3,
});

module.exports = { Call, RouteWords };
