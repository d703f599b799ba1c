import type {
  EngineName,
  LinkProtocol,
  LinkSettings,
  NetworkIndicator,
  TransportKind,
  VariantName,
} from '../../transport/index.js';

/** The flags that say whom `tandem load` and `tandem call` talk to, as written. */
export interface TargetFlags {
  readonly connect?: string;
  readonly listen?: string;
  readonly opc?: string;
  readonly dpc?: string;
  readonly cics?: string;
  readonly routingContext?: string;
  readonly role?: LinkSettings['role'];
  readonly protocol?: LinkProtocol;
  readonly slc?: string;
  readonly variant?: VariantName;
  readonly transport?: TransportKind;
  readonly engine?: EngineName;
  readonly network?: NetworkIndicator;
  readonly mode: 'call' | 'answer' | 'both';
  readonly wait?: string;
  readonly reset: boolean;
  readonly farConnect?: string;
  readonly farListen?: string;
  readonly farOpc?: string;
  readonly farDpc?: string;
  readonly farCics?: string;
  readonly farRoutingContext?: string;
  readonly farProtocol?: LinkProtocol;
  readonly farVariant?: VariantName;
  readonly farNetwork?: NetworkIndicator;
  readonly neighboursOf?: string[];
  readonly from?: string[];
}

export interface LoadFlags extends TargetFlags {
  readonly rate?: string;
  readonly arrivals: 'constant' | 'poisson' | 'ramp' | 'capture';
  readonly startRate?: string;
  readonly duration?: string;
  readonly calls?: string;
  readonly hold: string;
  readonly number?: string[];
  readonly service?: string[];
  readonly calling?: string;
  readonly replay?: string;
  readonly timeout: string;
  readonly seed: string;
  readonly farEnd?: string[];
  readonly ring: string;
  readonly maxLoss?: string;
  readonly maxDelay?: string;
  readonly minAnswer?: string;
  readonly search?: boolean;
  readonly maxRate?: string;
  readonly json?: boolean;
  readonly html?: string;
  readonly pcap?: string;
}
