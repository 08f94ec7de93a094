// Places keys with KafkaJS's partitioners.

import kafkajs from "kafkajs";
import { serve } from "./requests.js";

const { DefaultPartitioner, LegacyPartitioner } = kafkajs.Partitioners;

await serve(([algorithm], [shards]) => {
  const partition = algorithm === "kafka" ? DefaultPartitioner() : LegacyPartitioner();
  const partitionMetadata = Array.from({ length: Number(shards) }, (_, partitionId) => ({
    partitionId,
    leader: 0,
  }));
  return (key) => partition({ topic: "topic", partitionMetadata, message: { key } });
});
