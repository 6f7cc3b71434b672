import * as untyped from "./define.js";
import type { Entity, EntityDeclaration } from "./entity.js";

/** An entity whose type remembers its declaration, so that its records can be typed. `declared` is never set. */
export type Declared<Declaration extends EntityDeclaration> = Entity & { readonly declared?: Declaration };

export const defineEntity: <const Declaration extends EntityDeclaration>(
  declaration: Declaration,
) => Declared<Declaration> = untyped.defineEntity;

export const defineDeclared: <const Declaration extends EntityDeclaration>(
  declaration: Declaration,
  traits: Parameters<typeof untyped.defineDeclared>[1],
) => Declared<Declaration> = untyped.defineDeclared;
