/** Something that a party did or saw, for the lab's readable lines and the console. */
export interface Happening {
  /** Lab time. */
  readonly at: number;
  readonly party: 'lab' | 'gateway' | 'meter' | 'admin' | 'emt' | 'cls' | 'device';
  /** Stable, such as `report.verified`. */
  readonly kind: string;
  /** One sentence. */
  readonly text: string;
  /** `detail` is routine traffic, left out while the lab fast-forwards. */
  readonly tone: 'detail' | 'notice' | 'refusal';
}

/** How a party tells its owner what happens. */
export type Announce = (happening: Omit<Happening, 'at'>) => void;
