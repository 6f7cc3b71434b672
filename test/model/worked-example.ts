// The users, records and results of the example in Oro's manual, "Access Levels and Ownership". Where a cell there
// contradicts the manual's own rules, the table has what the rules give, marked with a star.

export const UNITS = {
  mainBU: { organization: "main", parent: undefined },
  secondBU: { organization: "second", parent: undefined },
  childBU: { organization: "second", parent: "secondBU" },
};

export const USERS = {
  john: { owner: "mainBU", organizations: ["main", "second"], units: ["mainBU", "childBU"] },
  mary: { owner: "mainBU", organizations: ["main", "second"], units: ["mainBU", "secondBU"] },
  mike: { owner: "childBU", organizations: ["second"], units: ["childBU"] },
  robert: { owner: "secondBU", organizations: ["main", "second"], units: ["mainBU", "secondBU"] },
  mark: { owner: "secondBU", organizations: ["second"], units: [] },
};

const within = (organization: string, owners: Record<string, string | undefined>) =>
  Object.fromEntries(Object.entries(owners).map(([name, owner]) => [name, [organization, owner]]));

/** By ownership type and name: the organization and the owner. */
export const RECORDS = {
  USER: {
    ...within("main", { A: "john", B: "mary", G: "mike", H: "robert", I: "mark" }),
    ...within("second", { C: "mike", D: "robert", E: "john", F: "mary", J: "mark" }),
  },
  BUSINESS_UNIT: {
    ...within("main", { A: "mainBU", B: "mainBU" }),
    ...within("second", { C: "childBU", D: "secondBU", E: "secondBU" }),
  },
  ORGANIZATION: { A: ["main"], B: ["main"], C: ["second"], D: ["second"], E: ["second"] },
};

/** Who sees which records, by the ownership type and the View level. */
const TABLE = `
  ownership      level          john/main  mary/main  robert/main  john/second  mary/second  robert/second  mike/second  mark/second
  USER           USER           A          B          H            E            F            D              C            J
  USER           BUSINESS_UNIT  ABH        ABH        ABH          CE           DF           DF*            CE           J
  USER           DIVISION       ABH        ABH        ABH          CE           CDEF         CDEF           CE           J
  USER           ORGANIZATION   ABGHI      ABGHI      ABGHI        CDEFJ        CDEFJ        CDEFJ          CDEFJ        CDEFJ
  BUSINESS_UNIT  BUSINESS_UNIT  AB         AB         AB           C            DE           DE*            C*           -*
  BUSINESS_UNIT  DIVISION       AB         AB         AB           C            CDE          CDE*           C*           -*
  BUSINESS_UNIT  ORGANIZATION   AB         AB         AB           CDE          CDE          CDE            CDE*         CDE*
  ORGANIZATION   ORGANIZATION   AB         AB         AB           CDE          CDE          CDE            CDE          CDE
`;

const [[, , ...logins], ...lines] = TABLE.trim()
  .split("\n")
  .map((line) => line.trim().split(/ +/));

export const CASES = lines.flatMap(([ownership, level, ...cells]) =>
  cells.map((cell, index) => {
    const [user, organization] = logins[index].split("/");
    return { ownership, level, user, organization, expected: [...cell.replace(/[-*]/g, "")] };
  }),
);
