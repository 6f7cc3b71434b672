import type { Entity } from "../../records/entities/entity.js";
import { EXTERNAL_ID } from "../../records/entities/external-id.js";
import { withNewcomers } from "../../records/entities/newcomers.js";
import { Account } from "./account.js";
import { Campaign } from "./campaign.js";
import { Contact } from "./contact.js";
import { Industry } from "./industry.js";
import { Lead } from "./lead.js";
import { Opportunity } from "./opportunity.js";
import { Product } from "./product.js";

export const CRM_ENTITIES: readonly Entity[] = [Account, Contact, Lead, Opportunity, Campaign, Product, Industry].map(
  (entity) => withNewcomers(entity, [EXTERNAL_ID]),
);
