package io.shardwise;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toList;

import java.lang.invoke.MethodType;
import java.lang.reflect.InvocationTargetException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.UUID;

/** Spells a key in every type that Java has for it, and calls the overload for each. */
final class Overloads {
  private Overloads() {}

  static List<Object> ofKey(Object key) {
    List<Object> forms = new ArrayList<>(List.of(key));
    if (key instanceof BigInteger integer && integer.bitLength() < 64) {
      forms.add(integer.longValue());
    }
    if (key instanceof String text) {
      forms.addAll(ofKey(text.getBytes(UTF_8)));
      if (text.matches("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")) {
        forms.add(UUID.fromString(text));
      }
    }
    if (key instanceof byte[] bytes) {
      forms.add(view(ByteBuffer.allocate(bytes.length + 20), bytes));
      forms.add(view(ByteBuffer.allocate(bytes.length + 20), bytes).asReadOnlyBuffer());
      ByteBuffer direct = view(ByteBuffer.allocateDirect(bytes.length + 20), bytes);
      forms.add(direct.order(ByteOrder.LITTLE_ENDIAN));
    }
    return forms;
  }

  /** Puts other bytes on both sides, behind an array offset, a position and a limit. */
  private static ByteBuffer view(ByteBuffer larger, byte[] bytes) {
    while (larger.hasRemaining()) {
      larger.put((byte) 0xA5);
    }
    return larger.position(2).slice().position(3).put(bytes).position(3).limit(3 + bytes.length);
  }

  static List<Object> ofBatch(List<Object> keys) {
    List<Object> mixed = new ArrayList<>();
    for (Object key : keys) {
      List<Object> forms = ofKey(key);
      mixed.add(forms.get(mixed.size() % forms.size()));
    }
    List<Object> batches = new ArrayList<>(List.of(keys, mixed));
    batches.add(keys.toArray());
    if (keys.stream().allMatch(key -> key instanceof BigInteger n && n.bitLength() < 64)) {
      batches.add(keys.stream().mapToLong(key -> ((BigInteger) key).longValue()).toArray());
    }
    return batches;
  }

  /** Calls a method of {@code router}, or of {@link Shardwise} if that is null. */
  static Object call(Router router, String name, Object... arguments) throws Throwable {
    Class<?>[] types = Arrays.stream(arguments).map(Overloads::type).toArray(Class<?>[]::new);
    Class<?> owner = router == null ? Shardwise.class : Router.class;
    try {
      Object result = owner.getMethod(name, types).invoke(router, arguments);
      return result instanceof int[] shards
          ? Arrays.stream(shards).boxed().collect(toList())
          : result;
    } catch (InvocationTargetException thrown) {
      throw thrown.getCause();
    }
  }

  private static Class<?> type(Object argument) {
    if (argument instanceof ByteBuffer) {
      return ByteBuffer.class;
    }
    if (argument instanceof Collection) {
      return Collection.class;
    }
    return argument == null
        ? String.class
        : MethodType.methodType(argument.getClass()).unwrap().returnType();
  }
}
