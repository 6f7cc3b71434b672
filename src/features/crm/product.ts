import { defineEntity } from "../../records/entities/define.js";

export const Product = defineEntity({
  name: "Product",
  plural: "products",
  description: "Something that an organization sells.",
  ownership: "ORGANIZATION",
  fields: {
    name: { type: "STRING", required: true, description: "The product's name." },
    sku: { type: "STRING", description: "Its stock keeping unit." },
    price: { type: "DECIMAL", description: "Its list price." },
    discontinued: { type: "BOOLEAN", description: "Whether it is no longer sold." },
    description: { type: "TEXT", description: "Notes on the product." },
  },
  connections: {
    opportunities: { entity: "Opportunity", via: "product", description: "The deals about it." },
  },
});
