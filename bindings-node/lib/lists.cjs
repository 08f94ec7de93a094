// Arrays made from the numbers that the back end writes. Filling them runs no prototype's setter.

// These have no holes, so neither has a copy. V8 copies a whole array faster than part of one.
const BLANK = Array.from({ length: 258 });
const SHORT_BLANKS = Array.from({ length: 33 }, (_, length) => BLANK.slice(0, length));

/** @type {(length: number) => any[]} */
function blankList(length) {
  return length < SHORT_BLANKS.length ? SHORT_BLANKS[length].slice() : BLANK.slice(0, length);
}

/** @type {(words: Uint32Array, first: number, count: number) => number[]} */
function numbersIn(words, first, count) {
  if (count > BLANK.length) return Array.from(words.subarray(first, first + count));
  const numbers = blankList(count);
  for (let i = 0; i < count; i++) numbers[i] = words[first + i];
  return numbers;
}

/** @type {(names: string[], indexes: ArrayLike<number>, count: number) => string[]} */
function named(names, indexes, count) {
  const isLong = count > BLANK.length;
  const result = isLong ? Object.setPrototypeOf(new Array(count), null) : blankList(count);
  for (let i = 0; i < count; i++) result[i] = names[indexes[i]];
  return isLong ? Object.setPrototypeOf(result, Array.prototype) : result;
}

module.exports = { blankList, named, numbersIn };
