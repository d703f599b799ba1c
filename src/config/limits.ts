const MIB = 1024 * 1024;

/** Past these a configuration is refused. docs/configuration.md states them. */
export const LIMITS = {
  fileBytes: 8 * MIB,
  tableBytes: 128 * MIB,
  /** A workbook: what it unpacks to, and what reading it may take. */
  workbookBytes: 256 * MIB,
  workbookHeapMiB: 2048,
  workbookMs: 120_000,
  /** What one range or list stands for. */
  prefixesInOne: 10_000,
  aliases: 10_000,
  /** Values in a file, counting an alias as all that it stands for. */
  values: 2_000_000,
  depth: 32,
  links: 256,
  gateways: 256,
  groups: 4096,
  routes: 2_000_000,
  /** The most problems that one error lists. */
  problems: 50,
} as const;
