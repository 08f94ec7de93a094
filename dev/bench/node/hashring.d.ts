// What the benchmark uses of a package that ships no types.
declare module "hashring" {
  export default class HashRing {
    constructor(servers: string[]);
    ring: { server: string }[];
    hashValue(key: string): number;
    find(hash: number): number;
  }
}
