package io.shardwise;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;

/** Names the native library that a JVM needs. The jar has a folder for each Rust target. */
final class Platform {
  /** Rust's name for a CPU, where the JVM has another. */
  private static final Map<String, String> CPUS =
      Map.of(
          "amd64", "x86_64",
          "arm64", "aarch64",
          "x86", "i686",
          "i386", "i686",
          "ppc64le", "powerpc64le",
          "riscv64", "riscv64gc");

  final String target;
  final String fileName;

  private Platform(String target, String fileName) {
    this.target = target;
    this.fileName = fileName;
  }

  static Platform current() {
    return of(System.getProperty("os.name"), System.getProperty("os.arch"), mappedFiles());
  }

  /** The C library is the one that this process has mapped, whatever else is installed. */
  static Platform of(String osName, String osArch, String mappedFiles) {
    String cpu = CPUS.getOrDefault(osArch, osArch);
    String os = osName.toLowerCase(Locale.ROOT);
    if (os.startsWith("windows")) {
      return new Platform(cpu + "-pc-windows", "shardwise_jni.dll");
    }
    if (os.startsWith("mac")) {
      return new Platform(cpu + "-apple-darwin", "libshardwise_jni.dylib");
    }
    if (os.equals("linux")) {
      os += mappedFiles.contains("/ld-musl-") ? "-musl" : "-gnu";
    }
    return new Platform(cpu + "-unknown-" + os, "libshardwise_jni.so");
  }

  /** Relative to this package, so that it follows when a shaded jar moves the package. */
  String resource() {
    return "native/" + target + "/" + fileName;
  }

  private static String mappedFiles() {
    try {
      return Files.readString(Path.of("/proc/self/maps"), ISO_8859_1);
    } catch (IOException notLinux) {
      return "";
    }
  }
}
