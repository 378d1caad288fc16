<?xml version="1.0" encoding="UTF-8"?>
<!-- Calls from the place in location.xml, and stays on the line. -->
<scenario name="emergency call">
  <send retrans="500"><![CDATA[
    INVITE urn:service:sos SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:+12025550123@example.test>;tag=caller
    To: <urn:service:sos>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Max-Forwards: 70
    Contact: <sip:caller@[local_ip]:[local_port]>
    P-Asserted-Identity: <tel:+12025550123>
    Geolocation: <cid:here@example.test>
    Geolocation-Routing: yes
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    --part
    Content-Type: application/pidf+xml
    Content-ID: <here@example.test>

    [file name="location.xml"]
    --part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200"/>
  <send><![CDATA[
    ACK sip:psap@example.test SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
</scenario>
