// Written by `make schema` from core/src/bridge/, which says what each name means.

const Call = Object.freeze({
  WITH_NODES: 0,
  WITHOUT_NODES: 1,
  WITH_DOWN: 2,
  WITH_SHARDS: 3,
  REBALANCE: 4,
  SUMMARY: 5,
  TO_JSON: 6,
  NODES: 7,
  NAMES: 8,
  ADDRESSES: 9,
  ZONES: 10,
  WEIGHTS: 11,
  SHARES: 12,
  DOWN: 13,
  LIVE_COUNT: 14,
  OWNERS: 15,
  UPDATE: 16,
  SET_DOWN: 17,
  EPOCH: 18,
  SETTLED_EPOCH: 19,
  FINGERPRINT: 20,
  PHASE: 21,
  HOMES: 22,
  LOADS: 23,
  DESCRIBE: 24,
  ROUTER_JSON: 25,
  ROUTER_FINGERPRINT: 26,
  NUMBERED_HOMES: 27,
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
