package io.shardwise;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;

/** Loads the native library: the file that a property names, or else the jar's own. */
final class NativeLoader {
  private static final String LIBRARY_PROPERTY = "shardwise.library.path";
  private static final String FOLDER_PROPERTY = "shardwise.tmpdir";

  /** Tells the library which class its methods belong to; see native/src/registration.rs. */
  private static final String CLASS_PROPERTY = "shardwise.loading";

  private NativeLoader() {}

  static void load() {
    String library = System.getProperty(LIBRARY_PROPERTY);
    if (library == null) {
      loadFromJar(Platform.current());
      return;
    }
    try {
      loadFile(Path.of(library));
    } catch (InvalidPathException | UnsatisfiedLinkError failure) {
      throw new UnsatisfiedLinkError(
          String.format(
              "Shardwise cannot load -D%s=%s: %s",
              LIBRARY_PROPERTY, library, failure.getMessage()));
    }
  }

  private static void loadFromJar(Platform platform) {
    if (NativeLoader.class.getResource(platform.resource()) == null) {
      throw new UnsatisfiedLinkError(
          String.format(
              "Shardwise has no native library for %s: the jar lacks %s beside the classes of %s.\n"
                  + "The jar of `make dist-all` has the most platforms, and a jar that is repacked"
                  + " must keep that folder. Otherwise, in a clone of Shardwise on this platform,"
                  + " run `make dist-java`; or run `cargo build --release -p shardwise-jni` and"
                  + " pass -D%s=target/release/%s.",
              platform.target,
              platform.resource(),
              NativeLoader.class.getPackageName(),
              LIBRARY_PROPERTY,
              platform.fileName));
    }
    StringBuilder failures = new StringBuilder();
    for (String folder : folders()) {
      try {
        unpackAndLoad(platform, Path.of(folder));
        return;
      } catch (IOException | InvalidPathException failure) {
        failures.append("\n  ").append(folder).append(": ").append(failure);
      }
    }
    throw new UnsatisfiedLinkError(
        String.format(
            "Shardwise cannot unpack and load its native library. Pass -D%s=FOLDER, naming a"
                + " folder that is writable and not mounted noexec. Tried:%s",
            FOLDER_PROPERTY, failures));
  }

  private static List<String> folders() {
    String chosen = System.getProperty(FOLDER_PROPERTY);
    return chosen != null
        ? List.of(chosen)
        : List.of(System.getProperty("java.io.tmpdir"), System.getProperty("user.home"));
  }

  /** The name is unique because a JVM gives a library file to one class loader only. */
  private static void unpackAndLoad(Platform platform, Path folder) throws IOException {
    Path copy = Files.createTempFile(folder, "shardwise-", "-" + platform.fileName);
    try {
      // Writing into the file, not replacing it, keeps it private to this user.
      try (InputStream from = NativeLoader.class.getResourceAsStream(platform.resource());
          OutputStream to = Files.newOutputStream(copy)) {
        from.transferTo(to);
      }
      loadFile(copy);
    } catch (UnsatisfiedLinkError failure) {
      copy.toFile().setExecutable(true);
      if (!Files.isExecutable(copy)) {
        throw new IOException("the folder does not allow programs to run", failure);
      }
      throw new UnsatisfiedLinkError(
          String.format(
              "Shardwise has a native library for %s, but this system cannot load it: %s",
              platform.target, failure.getMessage()));
    } finally {
      // Windows does not delete a library that is loaded, so there it stays.
      copy.toFile().delete();
    }
  }

  @SuppressWarnings("restricted")
  private static void loadFile(Path library) {
    // Every class loader's copy of this class shares the property, so they must share a lock too. A
    // string constant is one object in the whole JVM.
    synchronized (CLASS_PROPERTY) {
      System.setProperty(CLASS_PROPERTY, Native.class.getName().replace('.', '/'));
      try {
        System.load(library.toAbsolutePath().toString());
      } finally {
        System.clearProperty(CLASS_PROPERTY);
      }
    }
  }
}
