/*
 * An end exchange that does only what libss7 leaves to its application: it keeps the blocking states, hunts, repeats an
 * attempt and plays the subscribers. It checks no message, and runs no timer. The last digit of a number decides: 3
 * answers, 4 is busy, 5 rings, and any other is unallocated.
 */
#include "libss7-link.h"

enum { LAST_CIC = 8, MAINTENANCE = 1, HARDWARE = 2 };

static struct circuit {
  enum { IDLE, DIALLING, CHECKING, SEIZED, BUSY } state;
  int blocked, remotely_blocked, tmr, checks;
  char digits[128];
} circuits[CICS];

static int is_equipped(int cic) { return cic >= 1 && cic <= LAST_CIC; }

static void alarm_on(int cic) {
  struct timeval now;
  gettimeofday(&now, NULL);
  printf("{\"event\":\"alarm\",\"cic\":%d,\"at\":%ld}\n", cic, now.tv_sec * 1000 + now.tv_usec / 1000 + 1);
}

static void not_in_service(struct ss7 *from, int cic, unsigned dpc) { alarm_on(cic); }

/* What libss7 logs as an error about a circuit counts as its alarm. It logs T22 so too, which only repeats a GRS. */
static void print_error(struct ss7 *from, char *text) {
  const char *circuit = strstr(text, "CIC ");
  if (circuit && !strstr(text, "timer t22 ")) alarm_on(atoi(circuit + 4));
  fputs(text, stderr);
}

static int place_call(const char *number, int tmr, int not_on) {
  for (int cic = 1; cic <= LAST_CIC; cic++) {
    struct circuit *c = &circuits[cic];
    if (cic == not_on || c->state != IDLE || c->blocked || c->remotely_blocked) continue;
    struct isup_call *call = call_on(cic, 1);
    *c = (struct circuit){.state = SEIZED, .tmr = tmr};
    strcpy(c->digits, number);
    isup_set_called(call, number, SS7_NAI_INTERNATIONAL, ss7);
    isup_set_calling_party_category(call, 10);
    isup_set_tmr(call, tmr);
    return isup_iam(ss7, call) >= 0;
  }
  return 0;
}

/* The circuit leaves its call. One that has had no backward message is tried on another. */
static void withdraw(int cic, int state) {
  struct circuit *c = &circuits[cic];
  if (c->state == SEIZED) place_call(c->digits, c->tmr, cic);
  c->state = state;
}

static void release(int cic, int cause) {
  circuits[cic].state = BUSY;
  isup_rel(ss7, call_on(cic, 0), cause);
}

static void drop(int cic) {
  withdraw(cic, IDLE);
  if (calls[cic]) isup_free_call(ss7, calls[cic]);
  calls[cic] = NULL;
}

/* libss7 says what to send, and the application sends it. */
static int hang_up(struct ss7 *from, int cic, unsigned dpc, int cause, int action) {
  if (!is_equipped(cic)) return SS7_CIC_NOT_EXISTS;
  if (circuits[cic].state == IDLE) return SS7_CIC_IDLE;
  if (cause == SS7_CAUSE_TRY_AGAIN) withdraw(cic, BUSY);
  if (action == SS7_HANGUP_SEND_REL) release(cic, cause);
  if (action == SS7_HANGUP_SEND_RSC) isup_rsc(ss7, calls[cic]);
  if (action == SS7_HANGUP_REEVENT_IAM) {
    isup_clear_callflags(ss7, calls[cic], ISUP_SENT_IAM);
    isup_event_iam(ss7, calls[cic], dpc);
  }
  return SS7_CIC_USED;
}

static void offer(int cic) {
  struct circuit *c = &circuits[cic];
  const char *end = strchr(c->digits, '#');
  c->state = c->checks ? CHECKING : DIALLING;
  if (c->checks || !end) return;
  const char last = end > c->digits ? end[-1] : 0;
  c->state = BUSY;
  if (last == '3' || last == '5') isup_acm(ss7, calls[cic]);
  else release(cic, last == '4' ? 17 : 1);
  if (last == '3') isup_anm(ss7, calls[cic]);
}

static void on_iam(ss7_event_iam *iam) {
  struct circuit *c = &circuits[iam->cic];
  c->remotely_blocked &= ~MAINTENANCE;
  if (c->blocked) {
    isup_clear_callflags(ss7, iam->call, ISUP_GOT_IAM);
    isup_blo(ss7, iam->call);
    return;
  }
  strcpy(c->digits, iam->called_party_num);
  c->checks = iam->cot_check_required || iam->cot_performed_on_previous_cic;
  offer(iam->cic);
}

static void on_group(ss7_event *e) {
  ss7_event_cicrange *range = &e->grs;
  const int kind = range->type ? HARDWARE : MAINTENANCE;
  unsigned char blocked[256] = {0};
  for (int cic = range->startcic, at = 0; cic <= range->endcic && cic < CICS; cic++, at++) {
    struct circuit *c = &circuits[cic];
    blocked[at] = c->blocked & MAINTENANCE;
    if (e->e == ISUP_EVENT_GRS) c->remotely_blocked = 0;
    else if (!range->status[at]) continue;
    if (e->e == ISUP_EVENT_CGB) c->remotely_blocked |= kind;
    if (e->e == ISUP_EVENT_GRA) c->remotely_blocked |= MAINTENANCE;
    if (e->e == ISUP_EVENT_CGU) c->remotely_blocked &= ~kind;
    if (e->e != ISUP_EVENT_GRS && (e->e != ISUP_EVENT_CGB || kind != HARDWARE)) continue;
    c->state = IDLE;
    if (at > 0) drop(cic);
    else isup_clear_callflags(ss7, range->call, ~0UL);
  }
  if (e->e == ISUP_EVENT_GRS) isup_gra(ss7, range->call, range->endcic, blocked);
  if (e->e == ISUP_EVENT_CGB) isup_cgba(ss7, range->call, range->endcic, range->status);
  if (e->e == ISUP_EVENT_CGU) isup_cgua(ss7, range->call, range->endcic, range->status);
}

/* Each event has the call in a place of its own. */
static struct isup_call *call_of(ss7_event *e) {
  switch (e->e) {
  case ISUP_EVENT_IAM: return e->iam.call;
  case ISUP_EVENT_REL: return e->rel.call;
  case ISUP_EVENT_COT: return e->cot.call;
  case ISUP_EVENT_GRS: case ISUP_EVENT_GRA: case ISUP_EVENT_CGB: case ISUP_EVENT_CGU:
  case ISUP_EVENT_CGBA: case ISUP_EVENT_CGUA: return e->grs.call;
  case ISUP_EVENT_RLC: case ISUP_EVENT_RSC: case ISUP_EVENT_CCR: case ISUP_EVENT_BLO:
  case ISUP_EVENT_UBL: case ISUP_EVENT_BLA: case ISUP_EVENT_UBA: return e->rlc.call;
  default: return NULL;
  }
}

static void report(ss7_event *e) {
  if (e->e == SS7_EVENT_UP) puts("{\"event\":\"up\"}");
  if (e->e <= MTP2_LINK_DOWN) return;
  const int cic = e->rlc.cic;
  struct circuit *c = &circuits[cic];
  struct isup_call *call = call_of(e);
  if (call) calls[cic] = call;
  if (!is_equipped(cic)) return alarm_on(cic), drop(cic);
  switch (e->e) {
  case ISUP_EVENT_IAM: on_iam(&e->iam); break;
  case ISUP_EVENT_SAM: strcat(c->digits, e->sam.called_party_num); offer(cic); break;
  case ISUP_EVENT_CCR: c->state = CHECKING; c->checks = 0; break;
  case ISUP_EVENT_COT: if (e->cot.passed && c->checks) c->checks = 0, offer(cic); break;
  case ISUP_EVENT_ACM: case ISUP_EVENT_CON: case ISUP_EVENT_ANM: c->state = BUSY; break;
  case ISUP_EVENT_REL: isup_rlc(ss7, call); /* falls through */
  case ISUP_EVENT_RLC: c->state = IDLE; break;
  case ISUP_EVENT_RSC:
    c->remotely_blocked = 0;
    if (c->blocked) isup_blo(ss7, call);
    isup_rlc(ss7, call);
    withdraw(cic, IDLE);
    break;
  case ISUP_EVENT_BLO:
    c->remotely_blocked |= MAINTENANCE;
    isup_bla(ss7, call);
    if (c->state == SEIZED) withdraw(cic, BUSY), release(cic, 31);
    break;
  case ISUP_EVENT_UBL: c->remotely_blocked &= ~MAINTENANCE; isup_uba(ss7, call); break;
  case ISUP_EVENT_GRS: case ISUP_EVENT_GRA: case ISUP_EVENT_CGB: case ISUP_EVENT_CGU: on_group(e); break;
  }
  if (calls[cic] && !isup_free_call_if_clear(ss7, calls[cic])) calls[cic] = NULL;
}

/* ACTION FIRST LAST DETAIL [NUMBER], as the tester's hooks give them. */
static void obey(const char *line) {
  char name[16] = "", detail[16] = "", number[32] = "";
  unsigned char all[255];
  int cic = 0, last = 0, done = 1;
  sscanf(line, "%15s %d %d %15s +%31s", name, &cic, &last, detail, number);
  memset(all, 1, sizeof all);
  const int hardware = strcmp(detail, "hardware") == 0, by_network = strcmp(detail, "network") == 0;
  for (int each = cic; each <= last; each++) {
    if (IS("block")) circuits[each].blocked |= hardware ? HARDWARE : MAINTENANCE;
    if (IS("unblock")) circuits[each].blocked &= hardware ? ~HARDWARE : ~MAINTENANCE;
  }
  const int tmr = detail[0] == '6' ? SS7_TMR_64K_UNRESTRICTED : detail[0] == '3' ? SS7_TMR_3K1_AUDIO : SS7_TMR_SPEECH;
  if (IS("call")) done = place_call(number, tmr, 0);
  else if (IS("answer")) isup_anm(ss7, call_on(cic, 0));
  else if (IS("release")) release(cic, 16);
  else if (IS("suspend")) isup_sus(ss7, call_on(cic, 0), by_network);
  else if (IS("resume")) isup_res(ss7, call_on(cic, 0), by_network);
  else if (IS("reset")) last > cic ? isup_grs(ss7, call_on(cic, 0), last) : isup_rsc(ss7, call_on(cic, 0));
  else if (IS("block")) last > cic ? isup_cgb(ss7, call_on(cic, 0), last, all, hardware) : isup_blo(ss7, call_on(cic, 0));
  else if (IS("unblock")) last > cic ? isup_cgu(ss7, call_on(cic, 0), last, all, hardware) : isup_ubl(ss7, call_on(cic, 0));
  printf("{\"event\":\"%s\"}\n", done ? "done" : "refused");
}
