/*
 * Sends the messages that it is told to, and prints what libss7 reports. Like Asterisk, it acknowledges releases,
 * resets and blocking by itself.
 */
#include "libss7-link.h"

static void print_error(struct ss7 *from, char *text) { fprintf(stderr, "ERROR %s", text); }
static void not_in_service(struct ss7 *from, int cic, unsigned dpc) {}

/* libss7 gives up on a call only when it finds the protocol broken. */
static int hang_up(struct ss7 *from, int cic, unsigned dpc, int cause, int action) {
  printf("{\"event\":\"hangup\",\"cic\":%d,\"cause\":%d}\n", cic, cause);
  return SS7_CIC_IDLE;
}

static void begin(const char *name, int cic) { printf("{\"event\":\"%s\",\"cic\":%d", name, cic); }

static void begin_range(const char *name, ss7_event_cicrange *range) {
  begin(name, range->startcic);
  printf(",\"last\":%d,\"status\":\"", range->endcic);
  for (int at = 0; at <= range->endcic - range->startcic; at++) putchar(range->status[at] ? '1' : '0');
  putchar('"');
}

static void report(ss7_event *e) {
  unsigned char none_blocked[255] = {0};
  struct isup_call *finished = NULL;
  switch (e->e) {
  case MTP2_LINK_UP: return;
  case SS7_EVENT_UP: begin("up", 0); break;
  case ISUP_EVENT_IAM:
    calls[e->iam.cic] = e->iam.call;
    begin("IAM", e->iam.cic);
    printf(",\"called\":\"%s\",\"calledNature\":%d,\"calling\":\"%s\",\"presentation\":%d,\"category\":%d,\"tmr\":%d",
           e->iam.called_party_num, e->iam.called_nai, e->iam.calling_party_num, e->iam.presentation_ind,
           e->iam.calling_party_cat, e->iam.transcap);
    printf(",\"callingNature\":%d,\"charge\":\"%s\",\"line\":%d,\"jurisdiction\":\"%s\",\"name\":\"%s\"",
           e->iam.calling_nai, e->iam.charge_number, e->iam.oli_ani2, e->iam.jip_number, e->iam.generic_name);
    break;
  case ISUP_EVENT_SAM: begin("SAM", e->sam.cic); printf(",\"digits\":\"%s\"", e->sam.called_party_num); break;
  case ISUP_EVENT_ACM: begin("ACM", e->acm.cic); break;
  case ISUP_EVENT_CPG: begin("CPG", e->cpg.cic); printf(",\"progress\":%d", e->cpg.event); break;
  case ISUP_EVENT_ANM: begin("ANM", e->anm.cic); break;
  case ISUP_EVENT_CON: begin("CON", e->con.cic); break;
  case ISUP_EVENT_SUS: begin("SUS", e->sus.cic); break;
  case ISUP_EVENT_RES: begin("RES", e->res.cic); break;
  case ISUP_EVENT_REL:
    begin("REL", e->rel.cic);
    printf(",\"cause\":%d", e->rel.cause);
    isup_rlc(ss7, finished = e->rel.call);
    break;
  case ISUP_EVENT_RLC: begin("RLC", e->rlc.cic); finished = e->rlc.call; break;
  case ISUP_EVENT_RSC: begin("RSC", e->rsc.cic); isup_rlc(ss7, finished = e->rsc.call); break;
  case ISUP_EVENT_GRS:
    begin("GRS", e->grs.startcic);
    printf(",\"last\":%d", e->grs.endcic);
    isup_gra(ss7, finished = e->grs.call, e->grs.endcic, none_blocked);
    break;
  case ISUP_EVENT_GRA: begin_range("GRA", &e->gra); finished = e->gra.call; break;
  case ISUP_EVENT_BLO: begin("BLO", e->blo.cic); isup_bla(ss7, finished = e->blo.call); break;
  case ISUP_EVENT_UBL: begin("UBL", e->ubl.cic); isup_uba(ss7, finished = e->ubl.call); break;
  case ISUP_EVENT_BLA: begin("BLA", e->bla.cic); finished = e->bla.call; break;
  case ISUP_EVENT_UBA: begin("UBA", e->uba.cic); finished = e->uba.call; break;
  case ISUP_EVENT_CGB:
    begin_range("CGB", &e->cgb);
    isup_cgba(ss7, finished = e->cgb.call, e->cgb.endcic, e->cgb.status);
    break;
  case ISUP_EVENT_CGU:
    begin_range("CGU", &e->cgu);
    isup_cgua(ss7, finished = e->cgu.call, e->cgu.endcic, e->cgu.status);
    break;
  case ISUP_EVENT_CGBA: begin_range("CGBA", &e->cgba); finished = e->cgba.call; break;
  case ISUP_EVENT_CGUA: begin_range("CGUA", &e->cgua); finished = e->cgua.call; break;
  default: begin(ss7_event2str(e->e), 0);
  }
  puts("}");
  if (finished && !isup_free_call_if_clear(ss7, finished)) forget(ss7, finished, 0);
}

/* libss7 ends an ITU number with ST. `style` is an ANSI instance, which does not, for a number that is incomplete. */
static void place_call(int cic, const char *called, const struct ss7 *style) {
  struct isup_call *call = call_on(cic, 1);
  isup_set_called(call, called, SS7_NAI_INTERNATIONAL, style);
  isup_set_calling(call, "33199001234", SS7_NAI_INTERNATIONAL, SS7_PRESENTATION_RESTRICTED,
                   SS7_SCREENING_NETWORK_PROVIDED);
  isup_set_calling_party_category(call, 10);
  isup_set_tmr(call, SS7_TMR_3K1_AUDIO);
  isup_iam(ss7, call);
}

/* From a payphone in Chicago. A number with + is international. */
static void place_ansi_call(int cic, const char *called) {
  struct isup_call *call = call_on(cic, 1);
  int abroad = called[0] == '+';
  isup_set_called(call, called + abroad, abroad ? SS7_NAI_INTERNATIONAL : SS7_NAI_NATIONAL, ss7);
  isup_set_calling(call, "3125550100", SS7_NAI_NATIONAL, SS7_PRESENTATION_ALLOWED, SS7_SCREENING_NETWORK_PROVIDED);
  isup_set_calling_party_category(call, 10);
  isup_set_charge(call, "3125550199", SS7_ANI_CALLING_PARTY_NATIONAL_NUMBER, 1);
  isup_set_oli(call, 70);
  isup_set_jip_digits(call, "312555");
  isup_set_generic_name(call, "ACME", 1, 0, 0);
  isup_iam(ss7, call);
}

/* NAME CIC [ARGUMENT] */
static void obey(const char *line) {
  char name[16] = "", text[64] = "";
  unsigned char all[255];
  int cic = 0;
  sscanf(line, "%15s %d %63s", name, &cic, text);
  memset(all, 1, sizeof all);
  int number = atoi(text);
  if (IS("IAM") && ansi) place_ansi_call(cic, text);
  else if (IS("IAM")) place_call(cic, text, ss7);
  else if (IS("IAM-incomplete")) place_call(cic, text, ss7_new(SS7_ANSI));
  else if (IS("ACM")) isup_acm(ss7, call_on(cic, 0));
  else if (IS("CPG")) isup_cpg(ss7, call_on(cic, 0), number);
  else if (IS("ANM")) isup_anm(ss7, call_on(cic, 0));
  else if (IS("CON")) isup_con(ss7, call_on(cic, 0));
  else if (IS("SUS")) isup_sus(ss7, call_on(cic, 0), number);
  else if (IS("RES")) isup_res(ss7, call_on(cic, 0), number);
  else if (IS("REL")) isup_rel(ss7, call_on(cic, 0), number);
  else if (IS("RSC")) isup_rsc(ss7, call_on(cic, 0));
  else if (IS("GRS")) isup_grs(ss7, call_on(cic, 0), number);
  else if (IS("BLO")) isup_blo(ss7, call_on(cic, 0));
  else if (IS("UBL")) isup_ubl(ss7, call_on(cic, 0));
  else if (IS("CGB")) isup_cgb(ss7, call_on(cic, 0), number, all, 0);
  else if (IS("CGU")) isup_cgu(ss7, call_on(cic, 0), number, all, 0);
  else fprintf(stderr, "ERROR no such order: %s", line);
}
