import ts from 'typescript';
import { compile, isInternal, isOurs } from './compile.js';
import { publicEntries } from './entry-points.js';
import { type Kind, WRONG_VALUES } from './wrong-values.js';

/** What the declared type of an argument, or of a part of one, rules out. */
export interface Shape {
  readonly wrong: readonly Kind[];
  readonly fields?: Readonly<Record<string, Shape>>;
  /** For a list. */
  readonly item?: Shape;
}

/** The parameters of each function and class by its name, and of the methods of what it makes, as `Name.method`. */
export type Signatures = Record<string, [parameter: string, Shape][]>;

const DEEPEST = 6;
const KINDS = Object.keys(WRONG_VALUES) as Kind[];

class Shapes {
  readonly #checker: ts.TypeChecker;
  readonly #kinds: readonly ts.Type[];

  constructor(checker: ts.TypeChecker, kinds: readonly ts.Type[]) {
    this.#checker = checker;
    this.#kinds = kinds;
  }

  parametersOf(signature: ts.Signature): [string, Shape][] {
    return signature.parameters.map((parameter, at) => [
      parameter.name.startsWith('__') ? `#${at + 1}` : parameter.name,
      this.#of(this.#checker.getTypeOfSymbol(parameter), this.#isOptional(parameter), DEEPEST),
    ]);
  }

  #isOptional({ valueDeclaration }: ts.Symbol): boolean {
    return this.#checker.isOptionalParameter(valueDeclaration as ts.ParameterDeclaration);
  }

  #of(declared: ts.Type | readonly ts.Type[], isOptional: boolean, depth: number): Shape {
    const checker = this.#checker;
    const types = [declared]
      .flat()
      .flatMap((type) => (type.isUnion() ? type.types : [type]))
      .map((type) => (type.isTypeParameter() ? (checker.getBaseConstraintOfType(type) ?? checker.getAnyType()) : type));
    const fits = (at: number): boolean => types.some((type) => checker.isTypeAssignableTo(this.#kinds[at], type));
    const wrong = KINDS.filter((kind, at) => !fits(at) && !(isOptional && kind === 'undefined'));
    if (depth === 0) return { wrong };
    const objects = types.filter(({ flags }) => flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection));
    const items = objects.flatMap((type) => this.#itemOf(type) ?? []);
    const fields: Record<string, Shape> = {};
    for (const { name } of objects.flatMap((type) => type.getProperties().filter(isOurs))) {
      const found = objects.flatMap((type) => type.getProperty(name) ?? []);
      const fieldTypes = found.map((field) => checker.getTypeOfSymbol(field));
      fields[name] ??= this.#of(fieldTypes, found.length < objects.length, depth - 1);
    }
    return { wrong, fields, item: items.length > 0 ? this.#of(items, false, depth - 1) : undefined };
  }

  #itemOf(type: ts.Type): ts.Type | undefined {
    if (type.symbol?.name !== 'Iterable') return type.getNumberIndexType();
    return this.#checker.getTypeArguments(type as ts.TypeReference)[0];
  }
}

/** Read from the declared types, so that a new export, method or option is tried without anyone listing it. */
export function signatures(): Signatures {
  const { program, modules } = compile([
    KINDS.map((kind, at) => `export declare const kind${at}: ${WRONG_VALUES[kind].type};`).join('\n'),
    publicEntries()
      .map(([specifier]) => `export * from '${specifier}';`)
      .join('\n'),
  ]);
  const checker = program.getTypeChecker();
  const [kinds, exported] = modules.map((module) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(module) as ts.Symbol),
  );
  const shapes = new Shapes(checker, kinds.map(checker.getTypeOfSymbol));
  const found: Signatures = {};
  for (const symbol of exported) {
    const type = checker.getTypeOfSymbol(symbol);
    const [signature] = [...type.getCallSignatures(), ...type.getConstructSignatures()];
    if (!signature) continue;
    found[symbol.name] = shapes.parametersOf(signature);
    for (const member of checker.getAwaitedType(signature.getReturnType())?.getProperties() ?? []) {
      const isMethod = member.flags & ts.SymbolFlags.Method && isOurs(member) && !member.name.startsWith('#');
      if (!isMethod || isInternal(member)) continue;
      const [method] = checker.getTypeOfSymbol(member).getNonNullableType().getCallSignatures();
      found[`${symbol.name}.${member.name}`] = shapes.parametersOf(method);
    }
  }
  return Object.fromEntries(Object.entries(found).filter(([, parameters]) => parameters.length > 0));
}
