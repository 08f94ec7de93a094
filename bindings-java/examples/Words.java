import static java.nio.charset.StandardCharsets.UTF_8;

import io.shardwise.Shardwise;
import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.Writer;

/** Reads a key a line, and prints each with its shard of 1,024. */
final class Words {
  private Words() {}

  public static void main(String[] arguments) throws IOException {
    BufferedReader keys = new BufferedReader(new InputStreamReader(System.in, UTF_8.newDecoder()));
    try (Writer out = new BufferedWriter(new OutputStreamWriter(System.out, UTF_8))) {
      for (String key = keys.readLine(); key != null; key = keys.readLine()) {
        out.write(key + "\t" + Shardwise.shard(key, 1024) + "\n");
      }
    }
  }
}
