package main

import (
	"github.com/IBM/sarama"
	"github.com/segmentio/kafka-go"
)

// By the names that their users know. The last setting of a request picks one.
var (
	saramaPartitioners = map[string]sarama.PartitionerConstructor{
		"NewHashPartitioner":              sarama.NewHashPartitioner,
		"NewReferenceHashPartitioner":     sarama.NewReferenceHashPartitioner,
		"NewConsistentCRCHashPartitioner": sarama.NewConsistentCRCHashPartitioner,
		"NewMurmur2Partitioner":           sarama.NewMurmur2Partitioner,
	}
	kafkaGoBalancers = map[string]kafka.Balancer{
		"Hash":            &kafka.Hash{},
		"ReferenceHash":   &kafka.ReferenceHash{},
		"CRC32Balancer":   kafka.CRC32Balancer{Consistent: true},
		"Murmur2Balancer": kafka.Murmur2Balancer{},
	}
)

func init() {
	for _, algorithm := range []string{"kafka", "librdkafka", "sarama"} {
		peers[algorithm] = producer
	}
}

func producer(asked request) placement {
	name, shards := asked.settings[len(asked.settings)-1], asked.shards()
	if construct, ok := saramaPartitioners[name]; ok {
		partitioner := construct("topic")
		return func(key []byte) int {
			message := &sarama.ProducerMessage{Key: sarama.ByteEncoder(key)}
			return int(must(partitioner.Partition(message, int32(shards))))
		}
	}
	partitions := make([]int, shards)
	for at := range partitions {
		partitions[at] = at
	}
	return func(key []byte) int {
		return kafkaGoBalancers[name].Balance(kafka.Message{Key: key}, partitions...)
	}
}
