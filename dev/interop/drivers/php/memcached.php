<?php

// Stores keys with PHP's Memcached, or as sessions. peers/drivers.py describes the requests.

declare(strict_types=1);

set_error_handler(fn (int $level, string $message) => throw new ErrorException($message));

/** Takes the steps in their order, which matters to libmemcached. */
function store(array $steps, array $servers, array $keys): void
{
    $client = new Memcached();
    foreach ($steps as $step) {
        [$name, $value] = explode('=', $step, 2) + [1 => ''];
        match ($name) {
            'servers' => $client->addServers($servers),
            'CONSISTENT' => $client->setOption(Memcached::OPT_DISTRIBUTION, Memcached::DISTRIBUTION_CONSISTENT),
            'LIBKETAMA' => $client->setOption(Memcached::OPT_LIBKETAMA_COMPATIBLE, true),
            'HASH' => $client->setOption(Memcached::OPT_HASH, constant("Memcached::HASH_$value")),
            'PREFIX' => $client->setOption(Memcached::OPT_PREFIX_KEY, $value),
            default => null,
        };
    }
    foreach ($keys as $key) {
        $client->set($key, 'x') or throw new RuntimeException($client->getResultMessage());
    }
}

function store_sessions(array $servers, array $ids): void
{
    ini_set('session.save_handler', 'memcached');
    ini_set('session.save_path', implode(',', array_map(fn ($server) => implode(':', $server), $servers)));
    // Neither changes a session's server. They spare a connection and two requests for each.
    ini_set('memcached.sess_persistent', '1');
    ini_set('memcached.sess_locking', '0');
    foreach ($ids as $id) {
        session_id($id);
        session_start(['use_cookies' => false, 'cache_limiter' => '']);
        $_SESSION['x'] = 1;
        session_write_close();
    }
}

$items = fn (string $line): array => explode("\t", rtrim($line, "\n"));
while ($line = fgets(STDIN)) {
    $settings = $items($line);
    $servers = [];
    foreach (array_chunk($items(fgets(STDIN)), 2) as [$address, $weight]) {
        [$host, $port] = explode(':', $address);
        $servers[] = [$host, (int) $port, (int) $weight];
    }
    $keys = array_map('hex2bin', $items(fgets(STDIN)));
    in_array('sessions', $settings) ? store_sessions($servers, $keys) : store($settings, $servers, $keys);
    // Not echo, after which no session can start.
    fwrite(STDOUT, "0\n");
}
