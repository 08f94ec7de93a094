package io.shardwise;

import static io.shardwise.Failures.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.InputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A noexec folder needs a mount, so test-install.sh has that case. */
class LoaderTest {
  @TempDir Path folder;

  static final class Route {
    public static void main(String[] arguments) {
      System.out.println(Shardwise.shard("user:123", 1024));
    }
  }

  @Test
  void twoClassLoadersEachGetTheLibraryAndTheirOwnExceptions() throws Exception {
    URL[] classes = {Shardwise.class.getProtectionDomain().getCodeSource().getLocation()};
    try (URLClassLoader first = new URLClassLoader(classes, null);
        URLClassLoader second = new URLClassLoader(classes, null)) {
      for (ClassLoader loader : List.of(first, second, first)) {
        Method shard =
            loader.loadClass(Shardwise.class.getName()).getMethod("shard", String.class, int.class);
        assertEquals(928, shard.invoke(null, "user:123", 1024));
        Throwable thrown =
            assertThrows(InvocationTargetException.class, () -> shard.invoke(null, "a", 0));
        assertSame(loader, thrown.getCause().getClass().getClassLoader());
      }
    }
  }

  @Test
  void anUnwritableTempFolderFallsBackToHome() throws Exception {
    assertRoutes(Jvm.run(Route.class, "-Djava.io.tmpdir=" + unwritable(), "-Duser.home=" + folder));
  }

  @Test
  void thePropertyPicksTheFolderAndNothingIsLeftThere() throws Exception {
    Path nowhere = unwritable();
    Path chosen = Files.createDirectory(folder.resolve("chosen"));
    assertRoutes(
        Jvm.run(
            Route.class,
            "-Djava.io.tmpdir=" + nowhere,
            "-Duser.home=" + nowhere,
            "-Dshardwise.tmpdir=" + chosen));
    // Windows cannot delete a library that is loaded.
    int leftOver = System.getProperty("os.name").startsWith("Windows") ? 1 : 0;
    assertEquals(leftOver, chosen.toFile().list().length);
  }

  @Test
  void withNoUsableFolderTheErrorNamesTheProperty() throws Exception {
    Path nowhere = unwritable();
    Jvm jvm = Jvm.run(Route.class, "-Djava.io.tmpdir=" + nowhere, "-Duser.home=" + nowhere);
    assertMentions(jvm.output(), "UnsatisfiedLinkError", "-Dshardwise.tmpdir", nowhere.toString());
  }

  @Test
  void aLibraryPathNeedsNoFolder() throws Exception {
    Path library = folder.resolve(Platform.current().fileName);
    String[] options = {
      "-Dshardwise.library.path=" + library, "-Dshardwise.tmpdir=" + unwritable()
    };
    assertMentions(Jvm.run(Route.class, options).output(), "-Dshardwise.library.path=" + library);
    try (InputStream bytes = Shardwise.class.getResourceAsStream(Platform.current().resource())) {
      Files.copy(bytes, library);
    }
    assertRoutes(Jvm.run(Route.class, options));
  }

  @Test
  void anUnsupportedPlatformSaysWhatWasSoughtAndHowToBuildIt() throws Exception {
    Jvm jvm = Jvm.run(Route.class, "-Dos.arch=sparc64");
    assertMentions(jvm.output(), "native/sparc64-", "make dist-java", "cargo build");
  }

  @Test
  void aLibraryThatTheSystemRefusesIsNotBlamedOnTheFolder() throws Exception {
    Path library = folder.resolve("io/shardwise/" + Platform.current().resource());
    Files.createDirectories(library.getParent());
    Files.writeString(library, "not a library ".repeat(10));
    URL ours = Shardwise.class.getProtectionDomain().getCodeSource().getLocation();
    try (URLClassLoader loader =
        new URLClassLoader(new URL[] {folder.toUri().toURL(), ours}, null)) {
      String message =
          assertThrows(
                  UnsatisfiedLinkError.class,
                  () -> Class.forName(Native.class.getName(), true, loader))
              .getMessage();
      assertMentions(message, "this system cannot load it", Platform.current().fileName);
      assertFalse(message.contains("tmpdir"), message);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "Linux, amd64, /usr/lib/libc.so.6, x86_64-unknown-linux-gnu/libshardwise_jni.so",
    "Linux, aarch64, /lib/ld-musl-aarch64.so.1, aarch64-unknown-linux-musl/libshardwise_jni.so",
    "Mac OS X, x86_64, '', x86_64-apple-darwin/libshardwise_jni.dylib",
    "Mac OS X, aarch64, '', aarch64-apple-darwin/libshardwise_jni.dylib",
    "Windows 11, amd64, '', x86_64-pc-windows/shardwise_jni.dll",
    "FreeBSD, amd64, '', x86_64-unknown-freebsd/libshardwise_jni.so",
  })
  void theLibraryIsPickedByOsCpuAndLibc(String os, String cpu, String mapped, String library) {
    assertEquals("native/" + library, Platform.of(os, cpu, mapped).resource());
  }

  /** Not even root can make a file inside a file. */
  private Path unwritable() throws Exception {
    return Files.createFile(folder.resolve("file"));
  }

  private static void assertRoutes(Jvm jvm) {
    jvm.assertPassed();
    assertEquals("928", jvm.output().lines().reduce((earlier, later) -> later).orElseThrow());
  }
}
