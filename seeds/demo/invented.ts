const words = (text: string): string[] => text.trim().split(/\s+/);

// The companies' initials come after J, so the worked example's accounts lead a list that is ordered by name.
const BRANDS = words(`
  Kingfisher Lakeshore Lantern Lodestar Maplewood Millbrook Newhaven Nightjar Oakridge Orchard Palisade Pinecrest
  Quarry Redfern Ridgeway Riverton Saltwater Silverline Stonebridge Tamarack Thornfield Tidewater Upland Valemont
  Wayfarer Westbrook Willow Yarrow Zephyr`);

const TRADES: [trade: string, industry: string][] = [
  ["Freight", "Transport"],
  ["Foods", "Food"],
  ["Medical", "Health"],
  ["Systems", "Software"],
  ["Machining", "Manufacturing"],
  ["Cloud", "Software"],
  ["Plastics", "Manufacturing"],
];

const FIRST_NAMES = words(`
  Amara Bruno Carla Dmitri Esther Farid Greta Hugo Imani Jonas Keiko Leila Mateo Nina Owen Petra Rafael Sofia Tariq
  Ursula Viktor Wanda Yusuf`);

const LAST_NAMES = words(`
  Abara Bianchi Castillo Dubois Eriksen Flores Gupta Hoffman Ivanova Jensen Kim Laurent Mendes Novak Osei Park Quinn
  Reyes Schmidt`);

export const cycle = <T>(list: readonly T[], index: number): T => list[index % list.length]!;

export const domainOf = (company: string): string => `${company.toLowerCase().replaceAll(" ", "-")}.example`;

export const emailOf = (person: string, company: string): string =>
  `${person
    .normalize("NFD")
    .replace(/[^ -~]/g, "")
    .toLowerCase()
    .replace(" ", ".")}@${domainOf(company)}`;

export const inDays = (days: number): string => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);

/** Invents the same names and numbers for every demo. The lists' lengths are primes, so no name comes twice. */
export class Inventor {
  private companies = 0;
  private people = 0;
  private phones = 0;
  private state = 2030;

  /** A whole number from `low` to `high`, by the Lehmer generator. */
  between(low: number, high: number): number {
    this.state = (this.state * 48_271) % 2_147_483_647;
    return low + (this.state % (high - low + 1));
  }

  pick<T>(list: readonly T[]): T {
    return cycle(list, this.between(0, list.length - 1));
  }

  company(): { name: string; industry: string } {
    const [trade, industry] = cycle(TRADES, ++this.companies);
    return { name: `${cycle(BRANDS, this.companies * 12)} ${trade}`, industry };
  }

  person(): { firstName: string; lastName: string; name: string } {
    const [firstName, lastName] = [cycle(FIRST_NAMES, ++this.people * 7), cycle(LAST_NAMES, this.people * 5)];
    return { firstName, lastName, name: `${firstName} ${lastName}` };
  }

  /** 555 0100 to 555 0199 are set aside for fiction. */
  phone(): string {
    const area = cycle([212, 312, 617], Math.floor(this.phones / 100));
    return `+1 ${area} 555 0${100 + (this.phones++ % 100)}`;
  }
}
