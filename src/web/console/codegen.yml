schema: schema/schema.graphql
documents: src/web/console/**/*.graphql
generates:
  src/web/console/generated/:
    preset: client
    presetConfig:
      fragmentMasking: false
    config:
      documentMode: string
      enumsAsTypes: true
      useTypeImports: true
      strictScalars: true
      scalars:
        Date: string
        DateTime: string
        Decimal: { input: string | number, output: string }
        JSON: unknown
