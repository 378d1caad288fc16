<?xml version="1.0" encoding="UTF-8"?>
<!-- Has the PSAP rebid, and ends the call that emergency_call.xml began. -->
<scenario name="hang up">
  <send retrans="500"><![CDATA[
    INFO sip:psap@example.test SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:+12025550123@example.test>;tag=caller
    To: <urn:service:sos>;tag=psap
    Call-ID: [call_id]
    CSeq: 2 INFO
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <send retrans="500"><![CDATA[
    BYE sip:psap@example.test SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:+12025550123@example.test>;tag=caller
    To: <urn:service:sos>;tag=psap
    Call-ID: [call_id]
    CSeq: 3 BYE
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
</scenario>
