// Which GM the box's figures rest on. They are asked for once a second, and must not outlast the reading.

// "measured", "tested" or null.
export function basisOf(book, /** @type {Live} */ { reading, fresh }) {
  if (reading.gm_m != null) return book.measured && reading.stability !== "unknown" ? "measured" : null;
  return fresh && book.as_tested_gm_m != null ? "tested" : null;
}
