package io.shardwise;

import static io.shardwise.Failures.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InvalidObjectException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class SerializationTest {
  /** Stored by the first release. Never rewrite these files. */
  private static final Path SAMPLES = Path.of("src/test/samples");

  @Test
  void theStoredSampleReadsAsItDid() throws Exception {
    JsonObject expected = Vectors.read(SAMPLES.resolve("router.json")).getAsJsonObject();
    Router router = (Router) read(Files.readAllBytes(SAMPLES.resolve("router.ser")));
    assertEquals(expected.get("canonical").getAsString(), router.toJson());
    assertEquals(expected.get("fingerprint").getAsString(), router.fingerprint());
    List<String> keys = Vectors.list(expected.get("keys"), JsonElement::getAsString);
    assertEquals(
        Vectors.list(expected.get("nodes"), JsonElement::getAsString), router.nodeMany(keys));
  }

  @Test
  void aCopyIsEqualAndOpenEvenIfTheOriginalIsClosed() throws Exception {
    Router router = new Router(1024);
    router.close();
    Router copy = (Router) read(write(router));
    assertEquals(router, copy);
    assertEquals(928, copy.shard("user:123"));
  }

  @Test
  void aCopyKeepsItsTableAndWhatIsDown() throws Exception {
    Router table = new Router(1024).rebalance(List.of("a", "b", "c"), 2);
    List<String> owners = table.owners(928);
    Router copy = (Router) read(write(table.withDown(owners.subList(0, 1))));
    assertEquals(owners, copy.owners(928));
    assertEquals(owners.get(1), copy.node("user:123"));
  }

  @Test
  void aDamagedTopologyIsRefused() throws Exception {
    byte[] damaged = write(new SerializedRouter("{\"shards\":0}"));
    assertMentions(
        assertThrows(InvalidObjectException.class, () -> read(damaged)).getMessage(), "shard");
    assertThrows(InvalidObjectException.class, () -> read(write(new SerializedRouter(null))));
  }

  private static byte[] write(Object object) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream stream = new ObjectOutputStream(bytes)) {
      stream.writeObject(object);
    }
    return bytes.toByteArray();
  }

  private static Object read(byte[] bytes) throws IOException, ClassNotFoundException {
    return new ObjectInputStream(new ByteArrayInputStream(bytes)).readObject();
  }
}
