<?xml version="1.0" encoding="UTF-8"?>
<!-- Gives a presence server one call's location: document_head.xml, the line's house number, and document_tail.xml. -->
<scenario name="publish">
  <send retrans="500"><![CDATA[
    PUBLISH sip:[field0]@[remote_ip] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:[field0]@[remote_ip]>;tag=[call_number]
    To: <sip:[field0]@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 1 PUBLISH
    Max-Forwards: 70
    Event: presence
    Expires: 3600
    Content-Type: application/pidf+xml
    Content-Length: [len]

    [head][field1][tail]
  ]]></send>
  <recv response="200"/>
</scenario>
