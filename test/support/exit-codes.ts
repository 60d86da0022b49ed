/** Written out here, so that a change to the product's own numbers fails the tests. */
export const EXIT = { success: 0, failure: 1, changes: 2, drift: 2, blocked: 3 };
