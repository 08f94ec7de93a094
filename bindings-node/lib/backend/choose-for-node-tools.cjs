// What a tool that builds for Node reads, since it does not know the condition `node-addons`.

module.exports = {
  native: require("./choose-anywhere.cjs").native,
  // Nothing calls this. A tracer, such as Next.js's, copies only the files that it finds from here,
  // and Node then runs the copy by that other condition. This leads the tracer to those files.
  filesForNode: () => require("./choose-in-node.cjs"),
};
