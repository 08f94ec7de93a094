package io.shardwise;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PublicApiTest {
  private static final Path SOURCES = Path.of("src/main/java/io/shardwise");

  @Tag("jar")
  @Test
  void aSwitchOverFailuresCanBeExhaustive() {
    assertEquals(2, ShardwiseFailure.class.getPermittedSubclasses().length);
  }

  @Test
  void theVersionIsThatOfThePackage() {
    assertEquals(System.getProperty("expected.version"), Shardwise.version());
  }

  @Test
  void errorCodesAreThoseOfTheSpecification() throws IOException {
    String specification = Files.readString(Path.of("../docs/spec/README.md"));
    List<String> listed =
        matches("(?m)^\\| (\\d+ \\| `[a-z_]+`) \\|", specification.split("## Errors")[1]);
    Stream<String> ours =
        Stream.of(ErrorCode.values())
            .map(code -> code.number() + " | `" + code.name().toLowerCase(Locale.ROOT) + "`");
    assertEquals(listed, ours.toList());
  }

  @Test
  void javadocExamplesPrintWhatTheySay(@TempDir Path folder) throws Exception {
    StringBuilder blocks = new StringBuilder();
    for (Path source : sources()) {
      for (String example : matches("(?s)<pre>\\{@code(.*?)}</pre>", Files.readString(source))) {
        blocks.append('{').append(example.replaceAll("(?m)^ *\\*", "")).append("}\n");
      }
    }
    Path program = folder.resolve("Examples.java");
    Files.writeString(
        program,
        "import io.shardwise.*; import java.util.*; public class Examples { static {%s} }"
            .formatted(blocks));
    String[] arguments = {"-cp", System.getProperty("java.class.path"), program.toString()};
    assertEquals(0, ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments));

    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    PrintStream standard = System.out;
    System.setOut(new PrintStream(printed));
    try (URLClassLoader loader = new URLClassLoader(new URL[] {folder.toUri().toURL()})) {
      Class.forName("Examples", true, loader);
    } finally {
      System.setOut(standard);
    }
    List<String> expected = matches("// => (.*)", blocks.toString());
    assertFalse(expected.isEmpty());
    assertEquals(expected, printed.toString().lines().toList());
  }

  private static List<Path> sources() throws IOException {
    try (Stream<Path> files = Files.list(SOURCES)) {
      return files.toList();
    }
  }

  private static List<String> matches(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1)).toList();
  }
}
