/** The exit statuses that every command shares. */
export const EXIT = { ok: 0, failed: 1, usage: 2 } as const;
