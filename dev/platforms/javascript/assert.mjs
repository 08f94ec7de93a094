// As much of node:assert/strict as the vectors need, for runtimes that lack it.

function text(value) {
  const sorted = (object) => Object.entries(object).sort(([a], [b]) => (a < b ? -1 : 1));
  return JSON.stringify(value, (_, item) => {
    if (typeof item === "bigint" || item === undefined) return `${typeof item} ${item}`;
    if (ArrayBuffer.isView(item)) return [item.constructor.name, ...item];
    return item?.constructor === Object ? Object.fromEntries(sorted(item)) : item;
  });
}

function ok(isSo, message = "an assertion failed") {
  if (!isSo) throw new Error(String(message));
}

function equal(actual, expected) {
  ok(Object.is(actual, expected), `${actual} is not ${expected}`.slice(0, 500));
}

function throws(call, isRight) {
  try {
    call();
  } catch (error) {
    return ok(isRight(error), error);
  }
  ok(false, "nothing was thrown");
}

export default {
  ok,
  equal,
  throws,
  deepEqual: (actual, expected) => equal(text(actual), text(expected)),
};
