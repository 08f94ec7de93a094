package io.shardwise;

import java.io.InvalidObjectException;
import java.io.Serializable;

/**
 * A router in a stream. Stored streams hold this class's name and its field's, so both are fixed.
 */
final class SerializedRouter implements Serializable {
  private static final long serialVersionUID = 0;

  private final String json;

  SerializedRouter(String json) {
    this.json = json;
  }

  private Object readResolve() throws InvalidObjectException {
    if (json == null) {
      throw new InvalidObjectException("a serialized Router has no topology");
    }
    try {
      return Router.fromJson(json);
    } catch (ShardwiseException refusal) {
      InvalidObjectException invalid = new InvalidObjectException(refusal.getMessage());
      invalid.initCause(refusal);
      throw invalid;
    }
  }
}
