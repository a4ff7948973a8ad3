export const VENUE_NAMES = ["ieee", "acm", "neurips", "iclr", "icml", "cvpr", "acl", "aaai", "lncs"] as const;

export type Venue = (typeof VENUE_NAMES)[number];

const TEX_POINT = 1 / 72.27;
const PICA = 12 * TEX_POINT;
const CM = 1 / 2.54;

/** In inches: the text's width, and the gap if it has two columns. */
const PAGES: Record<Venue, { text: number; gap?: number }> = {
  ieee: { text: 43 * PICA, gap: PICA },
  acm: { text: 8.5 - 108 * TEX_POINT, gap: 2 * PICA },
  neurips: { text: 5.5 },
  iclr: { text: 5.5 },
  icml: { text: 6.75, gap: 0.25 },
  cvpr: { text: 6.875, gap: 0.3125 },
  acl: { text: 16 * CM, gap: 0.6 * CM },
  aaai: { text: 7, gap: 0.375 },
  lncs: { text: 12.2 * CM },
};

export function widthInches(venue: Venue, fullWidth = false): number {
  const { text, gap } = PAGES[venue];
  return fullWidth || gap === undefined ? text : (text - gap) / 2;
}
