module shardwise

go 1.24
