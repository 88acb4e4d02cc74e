export interface Objective {
  readonly summary: string;
  readonly sfrs: readonly string[];
}

export interface Threat {
  readonly summary: string;
  readonly objectives: readonly string[];
}

const words = (text: string): string[] => text.split(' ');

/** ST 6.12.1.1. Together they name the 57 SFRs of table 6.1. */
export const OBJECTIVES: Readonly<Record<string, Objective>> = {
  'O.Firewall': {
    summary: 'Shield the local networks from the WAN',
    sfrs: words('FDP_IFC.2/FW FDP_IFF.1/FW FTP_ITC.1/WAN'),
  },
  'O.SeparateIF': { summary: 'Keep the three networks apart', sfrs: words('FDP_IFC.2/FW FDP_IFF.1/FW FPT_TST.1') },
  'O.Conceal': { summary: 'Let traffic patterns give nothing away', sfrs: words('FPR_CON.1') },
  'O.Meter': {
    summary: 'Receive, process and send meter data as the profiles say',
    sfrs: words('FDP_IFC.2/MTR FDP_IFF.1/MTR FCO_NRO.2 FPR_PSE.1 FTP_ITC.1/MTR'),
  },
  'O.Crypt': {
    summary: 'Encrypt, sign and detect replays',
    sfrs: [
      ...words('FCS_CKM.1/TLS FCS_COP.1/TLS FCS_CKM.1/CMS FCS_COP.1/CMS FCS_CKM.1/MTR FCS_COP.1/MTR'),
      ...words('FCS_CKM.4 FCS_COP.1/HASH FCS_COP.1/MEM FPT_RPL.1'),
    ],
  },
  'O.Time': { summary: 'Keep a reliable time', sfrs: words('FDP_IFC.2/MTR FDP_IFF.1/MTR FPT_STM.1') },
  'O.Protect': {
    summary: 'Guard its own functions against faults and tampering',
    sfrs: words('FCS_COP.1/MEM FDP_RIP.2 FDP_SDI.2 FPT_FLS.1 FPT_TST.1 FPT_PHP.1'),
  },
  'O.Management': {
    summary: 'Let only the administrator manage it',
    sfrs: [
      ...words('FIA_ATD.1 FIA_AFL.1 FIA_UAU.2 FIA_UID.2 FIA_USB.1 FMT_MOF.1 FMT_SMF.1 FMT_SMR.1'),
      ...words('FMT_MSA.1/AC FMT_MSA.1/FW FMT_MSA.1/MTR FMT_MSA.3/AC FMT_MSA.3/FW FMT_MSA.3/MTR'),
    ],
  },
  'O.Log': {
    summary: 'Keep the system, consumer and calibration logs',
    sfrs: [
      ...words('FAU_GEN.1/SYS FAU_ARP.1/SYS FAU_SAA.1/SYS FAU_SAR.1/SYS FAU_STG.4/SYS'),
      ...words('FAU_GEN.1/CON FAU_SAR.1/CON FAU_STG.4/CON FTP_ITC.1/USR'),
      ...words('FAU_GEN.1/CAL FAU_SAR.1/CAL FAU_STG.4/CAL FAU_GEN.2 FAU_STG.2 FPT_STM.1'),
    ],
  },
  'O.Access': {
    summary: 'Control who gets at which data and functions',
    sfrs: words('FDP_ACC.2 FDP_ACF.1 FIA_UAU.5 FIA_UAU.6'),
  },
};

/** ST 4.3.2.1: these two count against every threat, and for every policy. */
const GENERAL = ['O.Protect', 'O.Management'];

const threat = (summary: string, ...objectives: string[]): Threat => ({
  summary,
  objectives: [...objectives, ...GENERAL],
});

/** ST 4.3.2 and 4.3.3, without the objectives for the environment. */
export const THREATS: Readonly<Record<string, Threat>> = {
  'T.DataModificationLocal': threat('Someone on site changes meter data', 'O.Meter', 'O.Crypt'),
  'T.DataModificationWAN': threat(
    'Someone in the WAN changes data, configuration or firmware',
    'O.Firewall',
    'O.Crypt',
  ),
  'T.TimeModification': threat("Someone shifts the gateway's time", 'O.Time', 'O.Crypt'),
  'T.DisclosureWAN': threat('Someone in the WAN learns about consumption', 'O.Firewall', 'O.Conceal', 'O.Crypt'),
  'T.DisclosureLocal': threat('Someone on site overhears a meter', 'O.Meter', 'O.Crypt'),
  'T.Infrastructure': threat(
    'Someone takes over the gateway or its devices to harm the grid',
    'O.Firewall',
    'O.SeparateIF',
    'O.Meter',
    'O.Crypt',
  ),
  'T.ResidualData': threat('Someone reads data that should be gone'),
  'T.ResidentData': threat('Someone reads or changes stored data', 'O.Access', 'O.Firewall', 'O.Crypt'),
  'T.Privacy': threat('A party gets more detail than its job needs', 'O.Meter', 'O.Crypt', 'O.Firewall', 'O.Conceal'),
  'OSP.SM': threat('Policy: use a security module', 'O.Crypt'),
  'OSP.Log': threat('Policy: keep three logs', 'O.Log', 'O.Access'),
};
