# frozen_string_literal: true

# Places keys with Dalli, which connects to a server before it picks it.
# peers/drivers.py describes the requests.

require 'dalli'
require 'logger'

Dalli.logger = Logger.new(nil)
$stdout.sync = true

$stdin.each_line(chomp: true).each_slice(3) do |lines|
  settings, members, keys = lines.map { |line| line.split("\t") }
  namespace = settings.grep(/\Anamespace=/).first&.delete_prefix('namespace=')
  # Dalli adds the default port itself.
  servers = members.each_slice(2).map do |address, weight|
    weight == '1' ? address.delete_suffix(':11211') : "#{address}:#{weight}"
  end
  client = Dalli::Client.new(servers, namespace: namespace, down_retry_delay: 3600)
  ring = client.send(:ring)
  key_manager = client.instance_variable_get(:@key_manager)
  shards = keys.map do |hex|
    key = key_manager.validate_key([hex].pack('H*').force_encoding('UTF-8'))
    ring.servers.index(ring.server_for_key(key))
  end
  puts shards.join("\t")
  client.close
end
