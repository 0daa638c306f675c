// The bytes of KV cache that a token takes, from the config.json that Hugging Face models come with.
import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';

/** What one token takes in a model's KV cache, over all its layers and all the GPUs that share the model. */
export interface KvSize {
  readonly bytesPerToken: number;
  /** Sentences: the arithmetic, and what it leaves out. */
  readonly assumptions: readonly string[];
}

type Config = Readonly<Record<string, unknown>>;

const BYTES_OF_TYPE: readonly [RegExp, number][] = [
  [/^(float|fp)32$/, 4],
  [/^(b?float16|fp16|bf16|half)$/, 2],
  [/^(float8|fp8|int8)/, 1],
  [/^(nvfp4|fp4|int4)$/, 0.5],
];

const MOST_LAYERS = 100_000;

const isConfig = (value: unknown): value is Config => typeof value === 'object' && value !== null;

function refuse(problem: string, fix = "Give the config.json from the model's folder"): never {
  throw new ServicecutError('bad-input', problem, { fix });
}

function refuseUnknownLayers(): never {
  return refuse(
    "which of this model's layers keep a KV cache is not known",
    'Give capacities in tokens, as your engine reports them',
  );
}

/** The first of some fields that is there. Families of models name the same thing differently. */
function countIn(config: Config, ...names: string[]): number | undefined {
  const name = names.find((each) => config[each] !== undefined && config[each] !== null);
  if (name === undefined) return undefined;
  const value = config[name];
  if (Number.isSafeInteger(value) && (value as number) > 0) return value as number;
  return refuse(`${name} must be a whole number above 0, but is ${quote(value)}`);
}

function needed(config: Config, ...names: string[]): number {
  return (
    countIn(config, ...names) ??
    refuse(
      `the model's configuration has no ${names[0]}`,
      'Add it, if the file leaves it to a default; or give capacities in tokens',
    )
  );
}

/** Hybrid models have layers, such as Mamba's, whose state does not grow with the prompt. */
function attentionLayers(config: Config, layers: number): number {
  const kinds = config.layer_types ?? config.layers_block_type;
  if (Array.isArray(kinds)) return kinds.filter((kind) => !/linear|mamba|conv|recurrent|^(mlp|moe)$/.test(kind)).length;
  const cycle = config.block_types ?? config._block_types;
  if (Array.isArray(cycle))
    return Array.from({ length: layers }, (_, at) => cycle[at % cycle.length]).filter((kind) => kind === 'attention')
      .length;
  if (typeof config.hybrid_override_pattern === 'string') return config.hybrid_override_pattern.split('*').length - 1;
  if (Array.isArray(config.attn_type_list)) return config.attn_type_list.filter((kind) => kind === 1).length;
  const listed = isConfig(config.linear_attn_config)
    ? config.linear_attn_config.full_attn_layers
    : (config.attn_layer_indices ?? config.full_attn_idxs);
  if (Array.isArray(listed)) return listed.length;
  const period = countIn(config, 'full_attention_interval', 'attn_layer_period', 'layer_group_size');
  // Models keep finding new ways to say which layers are which, and a guess could be several times out.
  const isHybrid = Object.keys(config).some((name) => /^(linear_|ssm_|mamba_|lru_)|conv_kernel/.test(name));
  if (period === undefined && isHybrid && config.model_type !== 'falcon_h1') refuseUnknownLayers();
  return Math.floor(layers / (period ?? 1));
}

function keyValueHeads(config: Config, heads: number): number {
  if (config.multi_query === true && config.new_decoder_architecture !== true) return 1;
  if (config.multi_query_attention === true) return needed(config, 'multi_query_group_num');
  const nested = isConfig(config.attn_config) ? countIn(config.attn_config, 'kv_n_heads') : undefined;
  return nested ?? countIn(config, 'num_key_value_heads', 'num_kv_heads', 'n_head_kv', 'n_kv_heads') ?? heads;
}

/** The numbers that one layer keeps for a token, and the same in words. */
function valuesPerLayer(config: Config): [number, string] {
  const latent = countIn(config, 'kv_lora_rank');
  if (latent !== undefined) {
    const rotary = config.qk_rope_head_dim === 0 ? 0 : needed(config, 'qk_rope_head_dim');
    return [latent + rotary, `(${latent} latent + ${rotary} rotary values)`];
  }
  const heads = needed(config, 'num_attention_heads', 'n_head', 'n_heads');
  const shared = keyValueHeads(config, heads);
  const key =
    countIn(config, 'attention_head_dim', 'head_dim', 'kv_channels') ??
    // Gemma's files leave out its default, which is not the usual quotient.
    (/^gemma/.test(`${config.model_type}`) ? 256 : undefined) ??
    Math.floor(needed(config, 'hidden_size', 'n_embd', 'd_model', 'dim') / heads);
  const value = countIn(config, 'v_head_dim') ?? key;
  return [shared * (key + value), `${shared} KV heads × (${key} key + ${value} value numbers)`];
}

/** The numbers that all layers keep for a token. Some models give their full-attention layers heads of another shape. */
function valuesOf(config: Config, layers: number): [number, string] {
  const [values, words] = valuesPerLayer(config);
  const [head_dim, num_key_value_heads] = [config.global_head_dim, config.num_global_key_value_heads];
  if (!Array.isArray(config.layer_types) || (head_dim ?? num_key_value_heads ?? undefined) === undefined)
    return [layers * values, `${layers} layers × ${words}`];
  const full = config.layer_types.slice(0, layers).filter((kind) => kind === 'full_attention').length;
  const [fullValues, fullWords] = valuesPerLayer({
    ...config,
    head_dim: head_dim ?? config.head_dim,
    num_key_value_heads: num_key_value_heads ?? config.num_key_value_heads,
  });
  return [
    (layers - full) * values + full * fullValues,
    `(${layers - full} layers × ${words} + ${full} layers × ${fullWords})`,
  ];
}

function leftOut(config: Config, otherLayers: number): string[] {
  const hasWindow = Array.isArray(config.layer_types)
    ? config.layer_types.some((kind) => /sliding|chunked/.test(kind))
    : config.use_sliding_window !== false && typeof config.sliding_window === 'number';
  return [
    otherLayers > 0 &&
      `${otherLayers} layers keep no keys or values of their own. Any state that they keep is not counted.`,
    hasWindow &&
      'Layers with a sliding window are counted as keeping every token. An engine that drops them needs less.',
    config.index_head_dim !== undefined && "The keys of the sparse attention's indexer are not counted.",
  ].filter((sentence) => sentence !== false);
}

/**
 * The size of a token in the KV cache, for multi-head, grouped-query and latent attention. `dtype` is the type of the
 * cache's numbers, such as `fp8`, if it is not the model's.
 *
 * @example
 * ```js
 * import { kvSizeOf } from '@servicecut/simulator';
 *
 * const config = { num_hidden_layers: 32, num_attention_heads: 32, num_key_value_heads: 8, hidden_size: 4096 };
 * console.log(kvSizeOf(config, { dtype: 'bf16' }).bytesPerToken); // => 131072
 * ```
 */
export function kvSizeOf(modelConfig: unknown, options: { readonly dtype?: string } = {}): KvSize {
  checkObject('options', options);
  if (!isConfig(modelConfig)) throw badArgument('modelConfig', "a model's config.json, parsed", modelConfig);
  const config =
    [modelConfig.text_config, modelConfig.llm_config, modelConfig.language_config].find(isConfig) ?? modelConfig;
  if (config.block_configs !== undefined || /mamba|rwkv/.test(`${config.model_type}`)) refuseUnknownLayers();
  const stated = options.dtype ?? config.dtype ?? config.torch_dtype ?? modelConfig.dtype ?? modelConfig.torch_dtype;
  const type = String(stated ?? 'bfloat16')
    .toLowerCase()
    .replace('torch.', '');
  const [, bytes] =
    BYTES_OF_TYPE.find(([pattern]) => pattern.test(type)) ??
    refuse(
      `${quote(stated)} is no type of number that is known`,
      'Name the type of the KV cache: fp32, fp16, bf16, fp8 or fp4',
    );
  const all = needed(config, 'num_hidden_layers', 'n_layer', 'n_layers', 'num_layers');
  if (all > MOST_LAYERS) refuse(`a model cannot have ${all} layers`);
  const layers = attentionLayers(config, all) - (Number(config.num_kv_shared_layers) || 0);
  if (layers <= 0) refuse('this model has no layer with a KV cache', 'Give capacities in tokens');
  const [values, words] = valuesOf(config, layers);
  const bytesPerToken = values * bytes;
  const source = stated === undefined || stated === null ? ', as the model names no type' : '';
  return {
    bytesPerToken,
    assumptions: [
      `A token takes ${bytesPerToken.toLocaleString('en-US')} bytes: ${words} × ${bytes} for ${type}${source}. That is one copy, over all GPUs.`,
      ...leftOut(config, all - layers),
    ],
  };
}
