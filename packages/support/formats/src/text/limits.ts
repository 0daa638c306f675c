/** Bytes of a file that is read whole, before or after decompression. V8's longest string is just above this. */
export const MOST_FILE_BYTES = 500 * 2 ** 20;

/** Past this size, a compressed file may expand at most so many times. Real exports expand 5 to 50 times. */
export const SMALL_FILE_BYTES = 32 * 2 ** 20;
export const MOST_EXPANSION = 100;

/** Logs and traces are streamed and may be of any length, but one line is held whole. */
export const MOST_LINE_BYTES = 16 * 2 ** 20;

/** The lines at the top of a log or trace by which its format is told. */
export const SAMPLE_LINES = 200;
