import { defineEntity } from "../../records/entities/define.js";

export const Contact = defineEntity({
  name: "Contact",
  plural: "contacts",
  description: "A person to talk to.",
  ownership: "USER",
  title: ["firstName", "lastName"],
  fields: {
    firstName: { type: "STRING", description: "The given name." },
    lastName: { type: "STRING", required: true, description: "The family name." },
    email: { type: "STRING", format: "email", indexed: true, description: "The email address." },
    phone: { type: "STRING", indexed: true, description: "The phone number." },
    jobTitle: { type: "STRING", description: "The position at the company." },
    birthday: { type: "DATE", description: "The day of birth." },
    doNotContact: { type: "BOOLEAN", description: "Whether the person has asked to be left alone." },
    description: { type: "TEXT", description: "Notes on the contact." },
    account: { type: "REFERENCE", target: "Account", description: "The company that the person works for." },
  },
  connections: {
    opportunities: { entity: "Opportunity", via: "contact", description: "The deals that go through this person." },
  },
});
