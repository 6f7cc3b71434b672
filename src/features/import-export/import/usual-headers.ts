/** For each target of a mapping, the headers that stand for it, the likeliest first. */
export type UsualHeaders = Readonly<Record<string, readonly string[]>>;

const PERSON: UsualHeaders = {
  firstName: ["First Name", "Given Name", "Forename"],
  lastName: ["Last Name", "Family Name", "Surname"],
};

const EMAIL = [
  ...["Email Address", "Primary Email", "Work Email", "Email Work", "Business Email"],
  ...["E-mail 1 - Value", "Emails 1 Email", "emailaddress1"],
];

const PHONE = [
  ...["Phone Number", "Main Phone", "Business Phone", "Work Phone", "Phone Work", "Office Phone", "Primary Phone"],
  ...["Telephone", "Phone 1 - Value", "Phones 1 Phone", "telephone1"],
  ...["Mobile Phone", "Mobile Phone Number", "Mobile", "Home Phone"],
];

const COMPANY = ["Company Name", "Company", "Associated Company", "Primary Company", "Associated Company (Primary)"];

const EMPLOYER: UsualHeaders = {
  "account.externalId": ["Company ID", "Primary Associated Company ID", "Associated Company IDs (Primary)"],
  "account.domain": ["Company Domain Name", "Company Domain"],
};

/** For every entity that has such a field. */
export const COMMON_HEADERS: UsualHeaders = {
  owner: ["Owner Username", "Owner Email", "Owner Full Name", "Assigned To", "HubSpot Owner", "Owner ID"],
  description: ["Notes", "Note", "Background", "Comments"],
  email: EMAIL,
  phone: PHONE,
  step: ["Stage", "Stage Name"],
};

/** The headers of Salesforce, HubSpot, Dynamics, Oro, Outlook and Google, by the key of a built-in entity. */
export const ENTITY_HEADERS: Readonly<Record<string, UsualHeaders>> = {
  Account: {
    externalId: ["Company ID"],
    name: ["Company Name", "Company"],
    website: ["Website URL", "Web Page", "URL", "Company Domain Name", "Domain"],
    annualRevenue: ["Revenue"],
    employees: ["Number of Employees", "No. of Employees"],
    owner: ["Company Owner"],
  },
  Contact: {
    ...PERSON,
    ...EMPLOYER,
    jobTitle: ["Organization Title", "Organization 1 - Title", "Title", "Position"],
    birthday: ["Birthdate", "Date of Birth"],
    doNotContact: ["Do Not Call", "Email Opt Out", "HasOptedOutOfEmail", "Unsubscribed from all email"],
    account: [...COMPANY, "Accounts 1 Account name", "Organization 1 - Name", "Organization Name"],
  },
  Lead: {
    ...PERSON,
    name: ["Full Name", "Topic"],
    company: ["Company Name", "Company / Account", "Account Name", "Organization 1 - Name", "Organization Name"],
    source: ["Original Source", "Original Traffic Source", "Source Name", "Source Id"],
    estimatedValue: ["Est. Value", "Budget Amount"],
    campaign: ["Source Campaign"],
    step: ["Lead Status", "Status", "Status Name", "Status Id"],
  },
  Opportunity: {
    ...EMPLOYER,
    externalId: ["Deal ID"],
    name: ["Deal Name", "Topic"],
    amount: ["Deal Amount", "Est. Revenue", "estimatedvalue", "Budget Amount"],
    probability: ["Probability (%)"],
    closeDate: ["Expected Close Date", "Est. Close Date", "estimatedclosedate"],
    description: ["Deal Description"],
    account: [...COMPANY, "Potential Customer", "Customer Account name"],
    contact: ["Primary Contact", "Associated Contact"],
    campaign: ["Primary Campaign Source", "Source Campaign"],
    owner: ["Deal Owner"],
    step: ["Deal Stage", "Sales Stage", "Status", "Status Name", "Status Id"],
  },
  Campaign: {
    budget: ["Budgeted Cost", "Budgeted Cost in Campaign", "Allocated Budget"],
    startDate: ["Actual Start", "Proposed Start"],
    endDate: ["Actual End", "Proposed End"],
  },
  Product: {
    sku: ["StockKeepingUnit", "Product Code", "Product Number"],
    price: ["Unit Price", "List Price"],
  },
  User: {
    ...PERSON,
    fullName: ["Name", "Display Name"],
    enabled: ["Active", "IsActive"],
  },
};

/** Headers that mean something else in one program's files, which are known by another header. */
export const MISLEADING_HEADERS = [
  // Outlook's Account is a free text. The employer is in Company.
  { header: "Account", beside: "Billing Information" },
  // Oro's organization is the tenant. Google's is the employer.
  { header: "Organization Name", beside: "Owner Username" },
];
