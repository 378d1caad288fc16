<?xml version="1.0" encoding="UTF-8"?>
<!-- Follows [uri] with [event] and the filter in filter.xml, and logs each NOTIFY until the call ends.
     Like the i3 test suite, it gives its Via no branch and adds a second To tag to its answers. -->
<scenario name="follow">
  <send retrans="500"><![CDATA[
    SUBSCRIBE [uri] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port]
    From: <sip:psap@[local_ip]>;tag=psap[call_number]
    To: <[uri]>
    Call-ID: [call_id]
    CSeq: 1 SUBSCRIBE
    Max-Forwards: 70
    Contact: sip:psap@[local_ip]:[local_port]
    Event: [event]
    Expires: 600
    Content-Type: application/simple-filter+xml
    Content-Length: [len]

    [file name="filter.xml"]
  ]]></send>
  <recv response="200"/>
  <label id="again"/>
  <recv request="NOTIFY" test="ended" next="last"><action>
    <ereg search_in="msg" regexp="terminated;reason=noresource" assign_to="ended"/>
    <ereg search_in="msg" regexp="Subscription-State:.*" assign_to="seen"/>
    <log message="notified at [clock_tick] [$seen]"/>
  </action></recv>
  <send next="again"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=second
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <label id="last"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=second
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <Reference variables="seen"/>
</scenario>
