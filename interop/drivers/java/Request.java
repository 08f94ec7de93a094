import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;

/** What a driver is asked. peers/drivers.py describes it. */
record Request(List<String> settings, List<String> members) {
  String algorithm() {
    return settings.get(0);
  }

  int shards() {
    return Integer.parseInt(members.get(0));
  }

  String option(String name, String fallback) {
    return settings.stream()
        .filter(setting -> setting.startsWith(name + "="))
        .map(setting -> setting.substring(name.length() + 1))
        .findFirst()
        .orElse(fallback);
  }

  static void serve(Function<Request, ToIntFunction<byte[]>> placement) throws IOException {
    var input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String settings; (settings = input.readLine()) != null; ) {
      var place = placement.apply(new Request(items(settings), items(input.readLine())));
      System.out.println(
          items(input.readLine()).stream()
              .map(key -> Integer.toString(place.applyAsInt(HexFormat.of().parseHex(key))))
              .collect(Collectors.joining("\t")));
    }
  }

  private static List<String> items(String line) {
    return Arrays.asList(line.split("\t", -1));
  }
}
