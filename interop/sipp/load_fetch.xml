<?xml version="1.0" encoding="UTF-8"?>
<!-- Fetches one call's location. Each line of the injection file is USER;HOUSE NUMBER, and the NOTIFY must hold that number. -->
<scenario name="fetch under load">
  <send retrans="500" start_rtd="1"><![CDATA[
    SUBSCRIBE sip:[field0]@[remote_ip] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:psap@example.test>;tag=[call_number]
    To: <sip:[field0]@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 1 SUBSCRIBE
    Max-Forwards: 70
    Contact: <sip:psap@[local_ip]:[local_port]>
    Event: presence
    Expires: 0
    Accept: application/pidf+xml
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <recv request="NOTIFY" rtd="1">
    <action>
      <ereg regexp="HNO>[0-9]+" search_in="body" check_it="true" assign_to="got"/>
      <assignstr assign_to="wanted" value="HNO>[field1]"/>
      <strcmp assign_to="difference" variable="got" variable2="wanted"/>
      <assignstr assign_to="verdict" value="[$difference]"/>
      <ereg regexp="^0?([.]0*)?$" search_in="var" variable="verdict" check_it="true" assign_to="verdict"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
</scenario>
