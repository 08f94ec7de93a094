// Reads a key a line, and prints KEY<TAB>SHARD for 1024 shards.
#define _POSIX_C_SOURCE 200809L
#include <shardwise.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    ssize_t read;
    while ((read = getline(&line, &capacity, stdin)) > 0) {
        size_t len = (size_t)read - (line[read - 1] == '\n');
        uint32_t shard;
        if (shardwise_shard((const uint8_t *)line, len, 1024, &shard) != SHARDWISE_OK) {
            fprintf(stderr, "%s\n", shardwise_last_error_message());
            return 1;
        }
        fwrite(line, 1, len, stdout);
        printf("\t%u\n", (unsigned)shard);
    }
    free(line);
    return ferror(stdin) || fflush(stdout);
}
