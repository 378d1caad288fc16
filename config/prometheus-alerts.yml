# Alerting rules to start from, for a scrape job named haligate. docs/operations.md says what to do about each.
groups:
  - name: haligate
    rules:
      - alert: HaligateDown
        expr: up{job="haligate"} == 0 or haligate_ready == 0
        for: 1m
        labels: {severity: page}
        annotations: {summary: "{{ $labels.instance }} is not serving"}
      - alert: HaligateAlarm
        expr: haligate_alarm == 1
        for: 1m
        labels: {severity: page}
        annotations: {summary: "The alarm {{ $labels.id }} stands; /v1/status gives its cause, effect and action"}
      - alert: HaligateCallersNotLocated
        expr: >
          sum by (instance, face) (increase(haligate_answers_total{level="none",face!="lrf"}[10m])) > 5
          and sum by (instance, face) (increase(haligate_answers_total{level="none"}[10m]))
            / sum by (instance, face) (increase(haligate_answers_total[10m])) > 0.2
        labels: {severity: page}
        annotations: {summary: "Over a fifth of the queries on {{ $labels.face }} get no location"}
      - alert: HaligateAliLinkLost
        expr: haligate_peer_connections{face="e2"} == 0 and max_over_time(haligate_peer_connections{face="e2"}[1d]) > 0
        for: 2m
        labels: {severity: page}
        annotations: {summary: "The ALI {{ $labels.peer }} has no link"}
      - alert: HaligateSlow
        expr: haligate_loop_delay_seconds > 0.25 or haligate_store_lag_seconds > 1
        for: 2m
        labels: {severity: page}
        annotations: {summary: "An event loop or the store is behind"}
      - alert: HaligateRefusesPeers
        expr: increase(haligate_complaints_total{event=~"refused an unknown .*|no TLS session"}[15m]) > 10
        labels: {severity: ticket}
        annotations: {summary: "The log keeps saying: {{ $labels.event }}"}
      - alert: HaligateCertificateExpires
        expr: haligate_certificate_expiry_timestamp_seconds - time() < 21 * 86400
        labels: {severity: ticket}
        annotations: {summary: "{{ $labels.file }} expires within three weeks"}
      - alert: HaligateAwaitsRestart
        expr: haligate_keys_awaiting_restart > 0
        for: 1d
        labels: {severity: ticket}
        annotations: {summary: "The configuration has changes that are not in force"}
