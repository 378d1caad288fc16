<?xml version="1.0" encoding="UTF-8"?>
<!-- Subscribes to [uri], waits for the caller to reach Ashby, refreshes and unsubscribes. -->
<scenario name="lifetime">
  <send retrans="500"><![CDATA[
    SUBSCRIBE [uri] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:psap@[local_ip]>;tag=psap[call_number]
    To: <[uri]>
    Call-ID: [call_id]
    CSeq: 1 SUBSCRIBE
    Max-Forwards: 70
    Contact: <sip:psap@[local_ip]:[local_port];transport=[transport]>
    Event: presence;id=4
    Expires: 600
    Content-Length: 0

  ]]></send>
  <recv response="200" rrs="true"><action>
    <ereg search_in="hdr" header="To:" regexp=";tag=.*" check_it="true" assign_to="to_tag"/>
  </action></recv>
  <recv request="NOTIFY"><action>
    <ereg search_in="hdr" header="Subscription-State:" regexp="active;expires=600" check_it="true" assign_to="seen"/>
    <ereg search_in="body" regexp="Elmford" check_it="true" assign_to="seen"/>
  </action></recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <recv request="NOTIFY"><action>
    <ereg search_in="hdr" header="Subscription-State:" regexp="active" check_it="true" assign_to="seen"/>
    <ereg search_in="body" regexp="Ashby" check_it="true" assign_to="seen"/>
  </action></recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <send retrans="500"><![CDATA[
    SUBSCRIBE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    From: <sip:psap@[local_ip]>;tag=psap[call_number]
    To: <[uri]>[$to_tag]
    Call-ID: [call_id]
    CSeq: 2 SUBSCRIBE
    Max-Forwards: 70
    Contact: <sip:psap@[local_ip]:[local_port];transport=[transport]>
    Event: presence;id=4
    Expires: 300
    Content-Length: 0

  ]]></send>
  <recv response="200"/>
  <recv request="NOTIFY"><action>
    <ereg search_in="hdr" header="Subscription-State:" regexp="active;expires=300" check_it="true" assign_to="seen"/>
    <ereg search_in="body" regexp="Ashby" check_it="true" assign_to="seen"/>
  </action></recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <send retrans="500"><![CDATA[
    SUBSCRIBE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    From: <sip:psap@[local_ip]>;tag=psap[call_number]
    To: <[uri]>[$to_tag]
    Call-ID: [call_id]
    CSeq: 3 SUBSCRIBE
    Max-Forwards: 70
    Contact: <sip:psap@[local_ip]:[local_port];transport=[transport]>
    Event: presence;id=4
    Expires: 0
    Content-Length: 0

  ]]></send>
  <recv response="200"/>
  <recv request="NOTIFY"><action>
    <ereg search_in="hdr" header="Subscription-State:" regexp="terminated;reason=timeout" check_it="true" assign_to="seen"/>
  </action></recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <Reference variables="seen"/>
</scenario>
