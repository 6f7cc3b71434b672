schema: schema/schema.graphql
documents: test/operations/**/*.graphql
emitLegacyCommonJSImports: false
generates:
  test/generated/:
    preset: client
    presetConfig:
      fragmentMasking: false
    config:
      enumsAsTypes: true
      useTypeImports: true
      strictScalars: true
      scalars:
        Date: string
        DateTime: string
        Decimal: { input: string | number, output: string }
        JSON: unknown
